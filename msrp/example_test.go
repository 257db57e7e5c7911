package msrp_test

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/pocwire/pocwire/msrp"
)

const ana, ben = "msrp://192.0.2.1:2855/ana;tcp", "msrp://192.0.2.2:2855/ben;tcp"

// Ana sends a wrapped text in chunks, and Ben puts it together.
func Example() {
	var wrapper msrp.CPIM
	wrapper.Add("From", "<sip:ana@example.com>")
	wrapper.SetBody("text/plain", []byte("At the north gate"))
	message, err := wrapper.Append(nil)
	if err != nil {
		log.Fatal(err)
	}
	var frame msrp.Frame
	var wire []byte
	for chunk := range msrp.Chunks(message, 40) {
		frame.SetRequest(msrp.Send, fmt.Sprint("k3v9x", chunk.Range.Start), ben, ana)
		frame.Set(msrp.HeaderMessageID, "q7w2m4")
		frame.SetChunk(msrp.ContentTypeCPIM, chunk)
		if wire, err = frame.Append(wire); err != nil {
			log.Fatal(err)
		}
	}

	var assembler msrp.Assembler
	stream := bufio.NewScanner(strings.NewReader(string(wire)))
	stream.Split(new(msrp.Framer).Split)
	for stream.Scan() {
		if err := errors.Join(frame.Parse(stream.Bytes()), frame.Validate()); err != nil {
			log.Fatal(err)
		}
		complete, err := assembler.Add(&frame)
		fmt.Println(frame.Headers.Get(msrp.HeaderByteRange), frame.Flag, complete, err)
	}
	if wrapper.Parse(assembler.Message()) == nil {
		fmt.Printf("%s: %s\n", wrapper.Headers.Get("From"), wrapper.Body)
	}
	// Output:
	// 1-40/76 + false <nil>
	// 41-76/76 $ true <nil>
	// <sip:ana@example.com>: At the north gate
}

func ExampleFrame_SetResponse() {
	var send, answer msrp.Frame
	send.SetRequest(msrp.Send, "k3v9x", ben, ana)
	send.Set(msrp.HeaderMessageID, "q7w2m4")
	send.SetBody("text/plain", []byte("Hello"))

	answer.SetResponse(&send, 200, "OK")
	fmt.Print(strings.ReplaceAll(answer.String(), "\r", ""))
	answer.SetReport(&send, "p8d1z", msrp.ByteRange{Start: 1, End: 5, Total: 5}, 200, "OK")
	fmt.Print(strings.ReplaceAll(answer.String(), "\r", ""))
	// Output:
	// MSRP k3v9x 200 OK
	// To-Path: msrp://192.0.2.1:2855/ana;tcp
	// From-Path: msrp://192.0.2.2:2855/ben;tcp
	// -------k3v9x$
	// MSRP p8d1z REPORT
	// To-Path: msrp://192.0.2.1:2855/ana;tcp
	// From-Path: msrp://192.0.2.2:2855/ben;tcp
	// Message-ID: q7w2m4
	// Byte-Range: 1-5/5
	// Status: 000 200 OK
	// -------p8d1z$
}

func ExampleFrame_Errors() {
	var frame msrp.Frame
	if err := frame.Parse([]byte("MSRP k3v9x 200 OK\r\nTo-Path: " + ana + "\r\n-------k3v9x$\r\n")); err != nil {
		log.Fatal(err)
	}
	for e := range frame.Errors() {
		fmt.Println(e)
	}
	// Output: msrp: byte 0: From-Path: the header is missing
}
