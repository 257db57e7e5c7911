package stream

import "bytes"

// headScanner looks for the blank line that ends the headers of SIP or HTTP.
type headScanner struct {
	// scanned is how far the search has got.
	scanned int
}

// findBody returns the size of the header section, or 0 if it is not complete.
func (h *headScanner) findBody(data []byte) int {
	for at := max(0, h.scanned-2); ; {
		i := bytes.IndexByte(data[at:], '\n')
		if i < 0 {
			h.scanned = len(data)
			return 0
		}
		at += i + 1
		if bytes.HasPrefix(data[at:], []byte("\r\n")) {
			return at + 2
		}
		if at < len(data) && data[at] == '\n' {
			return at + 1
		}
	}
}
