package msrp

import (
	"bufio"
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

const (
	ana, ben = "msrp://192.0.2.1:2855/ana;tcp", "msrp://[2001:db8::2]:2855/ben;tcp"
	paths    = "To-Path: " + ben + "\r\nFrom-Path: " + ana + "\r\n"
	send     = "MSRP tx01 SEND\r\n" + paths + "Message-ID: m001\r\nByte-Range: 1-5/5\r\nContent-Type: text/plain\r\n\r\nhello\r\n-------tx01$\r\n"
	response = "MSRP tx01 200 OK\r\n" + paths + "-------tx01$\r\n"
	wrapped  = "From: <sip:ana@a.example>\r\nSubject:;lang=pt ola\r\n\r\nContent-Type: text/plain;\r\n charset=utf-8\r\n\r\nhi"
)

func TestFaultsAndTheirPlaces(t *testing.T) {
	for _, c := range []struct {
		old, edit string
		kind      ErrorKind
		span      string
	}{
		{"plain", `plain; a="b;c"`, 0, ""},
		{ben, "msrps://relay.example;tcp " + ben, 0, ""},
		{"hello", "\r\n-------tx02$\r\n-------tx01x\r\n", 0, ""},
		{"hello", "", 0, ""},
		{"tx01", "tx1", ErrTransactionID, "tx1"},
		{"SEND", "send", ErrMethod, "send"},
		{"SEND", "20 OK", ErrStatusCode, "20 OK"},
		{"SEND\r", "SEND", ErrLineEnd, "MSRP tx01 SEND\n"},
		{"Byte-Range: ", "Byte-Range ", ErrHeader, "Byte-Range 1-5/5"},
		{"Range: ", "Range:", ErrHeaderSpace, "Byte-Range"},
		{"1-5/5", "1-5/5 ", ErrHeaderSpace, "Byte-Range"},
		{"Byte-Range: 1-5/5", "X: \xff", ErrText, "\xff"},
		{"Message-ID: m001\r\n", "", ErrMissingHeader, "MSRP tx01 SEND"},
		{"SEND", "REPORT", ErrMissingHeader, "MSRP tx01 REPORT"},
		{"Byte-Range: 1-5/5", "message-id: m002", ErrRepeatedHeader, "message-id"},
		{"plain\r\n", "plain\r\nX: y\r\n", ErrHeaderOrder, "Content-Type"},
		{"2855/ana", "99999/ana", ErrPath, "msrp://192.0.2.1:99999/ana;tcp"},
		{"m001", "m 01", ErrMessageID, "m 01"},
		{"1-5/5", "1-5", ErrByteRange, "1-5"},
		{"1-5/5", "1-99999999999999999999/5", ErrByteRange, "1-99999999999999999999/5"},
		{"Byte-Range: 1-5/5", "Success-Report: partial", ErrReportOption, "partial"},
		{"Byte-Range: 1-5/5", "Status: 200 OK", ErrStatus, "200 OK"},
		{"text/plain", "text", ErrContentType, "text"},
		{"\r\nhello\r\n", "", ErrNoBody, "Content-Type"},
		{"Content-Type: text/plain\r\n\r\nhello", "", ErrSpareBlankLine, "\r\n"},
		{"SEND", "200", ErrResponseBody, "hello"},
		{"hello\r\n", "hello", ErrBodyEnd, "-------tx01$"},
		{"-tx01$", "-tx02$", ErrEndLine, "\n"},
		{"$\r\n", "$\r\nmore", ErrStrayBytes, "more"},
	} {
		text := strings.ReplaceAll(send, c.old, c.edit)
		var f Frame
		err := f.Parse([]byte(text))
		got := slices.Collect(f.Clone().Errors())
		if err != nil || f.String() != text || len(got) != min(int(c.kind), 1) {
			t.Errorf("%q: %v, %v, encoded as %q", text, err, got, &f)
		} else if c.kind != 0 && (got[0].Kind != c.kind || text[got[0].Offset:][:got[0].Length] != c.span) {
			t.Errorf("%q: got %#v, want kind %d at %q", text, got[0], c.kind, c.span)
		}
	}
}

func TestLimits(t *testing.T) {
	f := Frame{MaxSize: len(send) - 1}
	if err := f.Parse([]byte(send)); !errors.Is(err, ErrTooLarge) || !errors.Is(f.Validate(), ErrTooLarge) {
		t.Errorf("a large frame gives %v", err)
	}
	many := []byte("MSRP tx01 SEND\r\n" + strings.Repeat("a: b\r\n", MaxHeaders+1))
	for _, err := range []error{new(Frame).Parse(many), new(CPIM).Parse(many)} {
		if !errors.Is(err, ErrTooManyHeaders) {
			t.Errorf("many headers give %v", err)
		}
	}
	if _, err := (&Framer{MaxSize: 100}).Next([]byte(send)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("the framer gives %v", err)
	}
	f.SetRequest(Send, "tx01", ben, ana)
	f.SetChunk("a/b", Chunk{ByteRange{1 << 62, Unknown, Unknown}, []byte("x"), Complete})
	if _, err := new(Assembler).Add(&f); !errors.Is(err, ErrTooLarge) {
		t.Errorf("the assembler gives %v", err)
	}
}

func TestAppendRefusesWhatWouldNotReadBack(t *testing.T) {
	for i, c := range []struct {
		kind ErrorKind
		edit func(*Frame)
	}{
		{ErrText, func(f *Frame) { f.Set("Subject", "a\r\nb: c") }},
		{ErrHeader, func(f *Frame) { f.Set("a b", "c") }},
		{ErrTransactionID, func(f *Frame) { f.TransactionID = Text("a b") }},
		{ErrStatusCode, func(f *Frame) { f.Method = nil }},
		{ErrEndLine, func(f *Frame) { f.Flag = 'x' }},
		{ErrEndLineInBody, func(f *Frame) { f.Body = []byte("a-------tx01+\r\nb") }},
		{ErrEndLineInBody, func(f *Frame) { f.Body = []byte("-------tx01#") }},
		{ErrMissingHeader, func(f *Frame) { f.SetResponse(new(Frame), 200, "") }},
	} {
		var f Frame
		_ = f.Parse([]byte(send))
		c.edit(&f)
		if out, err := f.Append([]byte("kept")); string(out) != "kept" || !errors.Is(err, c.kind) {
			t.Errorf("case %d: got %q, %v", i, out, err)
		}
	}
}

func TestFramingDoesNotDependOnTheReads(t *testing.T) {
	scanner := bufio.NewScanner(iotest.OneByteReader(strings.NewReader(send + response + send + "MSRP")))
	scanner.Split(new(Framer).Split)
	var got []string
	for scanner.Scan() {
		got = append(got, scanner.Text())
	}
	if !slices.Equal(got, []string{send, response, send}) || !errors.Is(scanner.Err(), ErrEndLine) {
		t.Errorf("got %q, %v", got, scanner.Err())
	}
}

func TestReleaseLetsAnyChunkPassASmallBuffer(t *testing.T) {
	stream := strings.Replace(send, "hello", strings.Repeat("-------tx0", 1000), 1)
	framer := Framer{MaxSize: 256}
	var held, passed []byte
	for i := range len(stream) {
		held = append(held, stream[i])
		size, err := framer.Next(held)
		if err != nil || (size > 0) != (i == len(stream)-1) {
			t.Fatalf("at byte %d: %d, %v", i, size, err)
		}
		size += framer.Release()
		passed, held = append(passed, held[:size]...), held[size:]
	}
	if string(passed) != stream {
		t.Error("bytes were lost")
	}
}

func TestChunksAssembleInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(49, 75))
	var a Assembler
	var built, parsed Frame
	for range 200 {
		message := bytes.Repeat([]byte("0123456789"), 500)[:random.IntN(5000)>>random.IntN(13)]
		chunks := slices.Collect(Chunks(message, 100*random.IntN(30)))
		a.Reset()
		for n, i := range random.Perm(len(chunks)) {
			built.SetRequest(Send, "tx01", ben, ana)
			built.SetChunk("text/plain", chunks[i])
			built.Set(HeaderMessageID, "m001")
			err := errors.Join(parsed.Parse([]byte(built.String())), parsed.Validate())
			if complete, addErr := a.Add(&parsed); err != nil || addErr != nil || complete != (n == len(chunks)-1) {
				t.Fatalf("chunk %d of %d: %v, %v, %v", n, len(chunks), complete, err, addErr)
			}
		}
		if !bytes.Equal(a.Message(), message) {
			t.Fatalf("got %q, want %q", a.Message(), message)
		}
	}
}

func TestEqualURI(t *testing.T) {
	for other, want := range map[string]bool{
		"MSRP://u@[2001:DB8:0::2]:2855/ben;TCP;x=y": true, "msrps://[2001:db8::2]:2855/ben;tcp": false,
		"msrp://[2001:db8::2]:2855/Ben;tcp": false, "msrp://[2001:db8::2]/ben;tcp": false, "msrp://b.example:2855/ben;tcp": false,
	} {
		if EqualURI([]byte(ben), []byte(other)) != want {
			t.Errorf("%s: want %v", other, want)
		}
	}
}

func TestCPIMFaults(t *testing.T) {
	for text, want := range map[string]ErrorKind{
		wrapped: 0,
		"To: <sip:b>\r\nContent-Type: a/b\r\n\r\nhi":  ErrBlankLine,
		"To:<sip:b>\r\n\r\nContent-Type: a/b\r\n\r\n": ErrHeaderSpace,
		"To: <sip:b>\r\n\r\n\r\nhi":                   ErrMissingHeader,
		"hello":                                       ErrHeader,
	} {
		var c CPIM
		if err := c.Parse([]byte(text)); err != nil || c.firstError().Kind != want || c.Clone().String() != text {
			t.Errorf("%q: %v, %v, encoded as %q", text, err, c.Validate(), &c)
		}
	}
}

func TestNoAllocations(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters prevent the inlining that keeps errors off the heap")
	}
	var f, answer Frame
	var c CPIM
	var framer Framer
	var a Assembler
	var out []byte
	wrapper, other := []byte(wrapped), []byte(strings.ToUpper(ben[:10])+"1:db8:0::2]:2855/ben;tcp")
	for _, text := range []string{send, strings.NewReplacer("1-5", "x", "m001", "", ";tcp", "", ":2855/ben", "").Replace(send), "junk\r\n"} {
		data := []byte(text)
		allocs := testing.AllocsPerRun(10, func() {
			_, _ = framer.Next(data)
			_, _, _, _ = f.Parse(data), f.Validate(), c.Parse(wrapper), c.Validate()
			for fault := range f.Errors() {
				_ = fault.Kind
			}
			to, _ := f.ToPath()
			covered, _ := f.ByteRange()
			_, _ = f.MessageID()
			_, _ = f.Status()
			_, _ = f.FailureReport()
			_, _ = f.ContentType()
			EqualURI(to.Endpoint(), other)
			a.Reset()
			_, _ = a.Add(&f)
			answer.SetReport(&f, "tx02", covered, 200, "OK")
			out, _ = answer.Append(out[:0])
			out, _ = c.Append(out)
			for chunk := range Chunks(wrapper, 10) {
				answer.SetRequest(Send, "tx03", ben, ana)
				answer.SetChunk(ContentTypeCPIM, chunk)
			}
		})
		if allocs != 0 {
			t.Errorf("%q: %v allocations", text, allocs)
		}
	}
}

func BenchmarkParseAndValidate(b *testing.B) {
	data := []byte(send)
	var f Frame
	for b.Loop() {
		if f.Parse(data) != nil || f.Validate() != nil {
			b.Fatal("faulty")
		}
	}
}
