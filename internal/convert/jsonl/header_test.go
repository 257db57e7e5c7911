package jsonl

import "testing"

func TestHeadersTypedSinceTheFirstReleaseKeepTheirSpelling(t *testing.T) {
	for row, want := range map[string]Text{"path: <sip:a>": "path", "SECURITY-VERIFY: tls": "SECURITY-VERIFY", "route: <sip:a>": "Route"} {
		if got := readHeader(row+crlf, noLength).Name; got != want {
			t.Errorf("%q has the name %q, want %q", row, got, want)
		}
	}
}
