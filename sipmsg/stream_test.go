package sipmsg

import (
	"bufio"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestRecognize(t *testing.T) {
	for want, texts := range map[bool][]string{
		true: {"\r\n\r\n" + requestLine, "SIP/2.0 2", "sip/7.0 x", "INVITE sip:b", "A  <x:y>  SIP/2.0 \n", "BYE sip:a HTTP/1.1\r\n"},
		false: {
			"", "\r\n\r\n", "GET /SIP/2.0 HTTP/1.1\r\n", "HTTP/1.1 200 OK\r\n", "OPTIONS rtsp://a RTSP/1.0\r\n",
			"NOTIFY * HTTP/1.1\r\nVia: SIP/2.0\r\n", "\x00\x01\x00\x00\x21\x12\xa4\x42", "\x80\x61 sip:a SIP/2.0",
			"Via: SIP/2.0/UDP a\r\n", "To : sip:a\r\n", "a=x sip:a\r\n", "MSRP a SEND\r\n",
		},
	} {
		for _, text := range texts {
			equal(t, text, Recognize([]byte(text)), want)
		}
	}
}

func TestFramerOutcomes(t *testing.T) {
	// The bars mark where skip and size end.
	for text, want := range map[string]ErrorKind{
		"\r\n\r\n||": 0,
		"\r\n||" + requestLine + "l: 3\r\n\r\nhi":     0,
		"|" + requestLine + "L :\r\n 2\r\n\r\nhi|BYE": 0,
		"|BYE sip:a SIP/2.0\nl:1\nl:1\n\nx|":          0,
		"|" + requestLine + "s: a\r\n l: 1\r\n\r\n|x": ErrNoContentLength,
		"|" + requestLine + "l: -1\r\n\r\n|x":         ErrContentLength,
		"|" + requestLine + "l: 1\r\nl: 2\r\n\r\n|x":  ErrRepeatedHeader,
		"|" + requestLine + "l: 1048576\r\n\r\n|x":    ErrTooLarge,
		"\n|v=0\r\n|" + requestLine:                   ErrNotSIP,
	} {
		parts := strings.Split(text, "|")
		skip, size, err := new(Framer).Next([]byte(strings.Join(parts, "")))
		equal(t, text, [3]int{skip, size, int(kindOf(err))}, [3]int{len(parts[0]), len(parts[1]), int(want)})
	}
	_, size, err := (&Framer{MaxSize: 20}).Next([]byte(requestLine))
	equal(t, "endless headers", [2]int{size, int(kindOf(err))}, [2]int{20, int(ErrTooLarge)})
}

func TestSplitByteByByte(t *testing.T) {
	// A framer that started over with each byte would not get through this one.
	long := requestLine + "s: " + strings.Repeat("x", 300_000) + "\r\nl: 0\r\n\r\n"
	stream := bufio.NewScanner(iotest.OneByteReader(strings.NewReader(pocInvite + "\r\n\r\n" + long + "BYE")))
	stream.Buffer(nil, DefaultMaxSize)
	stream.Split(new(Framer).Split)
	var got []string
	for stream.Scan() {
		got = append(got, stream.Text())
	}
	equal(t, "messages", slices.Equal(got, []string{pocInvite, long}), true)
	equal(t, "end", kindOf(stream.Err()), ErrTruncated)
}
