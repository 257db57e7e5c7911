package sipmsg

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// tortureKinds lists what is wrong with the messages of RFC 4475 and RFC 5118.
// All the others are sound in what this package judges.
var tortureKinds = map[string][]ErrorKind{
	"badaspec": {ErrURISpace}, "baddate": {ErrDate}, "baddn": {ErrDisplayName, ErrNoBlankLine},
	"badinv01": {ErrParam}, "badvers": {ErrVersion}, "bigcode": {ErrStatusCode}, "clerr": {ErrShortBody},
	"escruri": {ErrRequestURI}, "ltgtruri": {ErrRequestURI}, "lwsruri": {ErrURISpace},
	"lwsstart": {ErrStartLine}, "trws": {ErrStartLine}, "mcl01": {ErrRepeatedHeader},
	"multi01": {ErrRepeatedHeader}, "ncl": {ErrContentLength}, "quotbal": {ErrQuote},
	"regbadct": {ErrNeedsBrackets}, "scalar02": {ErrRange}, "scalarlg": {ErrRange, ErrWarning},
	"ipv6-bad": {ErrHost},
	// These four are faults of the archive of RFC 5118.
	"ipv6-in-sdp": {ErrShortBody}, "mult-ip-in-sdp": {ErrShortBody},
	"ipv6-bug-abnf-3-colons": {ErrNoBlankLine}, "ipv6-correct-abnf-2-colons": {ErrNoBlankLine},
}

func TestTortureMessages(t *testing.T) {
	files := append(testenv.Shared(t, "samples/rfc4475/*.dat"), testenv.Shared(t, "samples/rfc5118/*.dat")...)
	equal(t, "files", len(files), 49+12)
	for _, file := range files {
		name, data := strings.TrimSuffix(filepath.Base(file), ".dat"), testenv.ReadFile(t, file)
		m := mustParse(t, string(data))
		equal(t, name+" recognised", Recognize(data), true)
		equal(t, name+" encoded", m.String(), string(data))
		equal(t, name+" parts", new(Multipart).Parse(m), nil)
		var kinds []ErrorKind
		for e := range m.Errors() {
			if e.Kind != ErrLineEnd || bytes.Contains(data, []byte("\r")) {
				kinds = append(kinds, e.Kind)
			}
		}
		if kinds = slices.Compact(kinds); !slices.Equal(kinds, tortureKinds[name]) {
			t.Errorf("%s: got %v, want %v", name, kinds, tortureKinds[name])
		}
	}
}

// RFC 4475 3.1.1 lists these requests as valid, and the others' answers follow its text.
func TestTortureStatuses(t *testing.T) {
	for status, names := range map[int]string{
		0:   "wsinv intmeth esc01 escnull esc02 lwsdisp longreq dblreq semiuri transports mpart01 baddate inv2543 zeromf badbranch",
		400: "badinv01 clerr ncl scalar02 quotbal ltgtruri lwsruri mismatch01 insuf multi01 mcl01",
		416: "unkscm novelsc", 420: "bext01", 505: "badvers",
	} {
		for name := range strings.FieldsSeq(names) {
			file := testenv.Shared(t, "samples/rfc4475/"+name+".dat")[0]
			got, cause := new(Receiver).Check(mustParse(t, string(testenv.ReadFile(t, file))))
			equal(t, joined(name, cause), got, status)
		}
	}
}
