package pionsdp

import (
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

const (
	vos  = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\n"
	head = vos + "t=0 0\r\n"
)

func throughPion(data []byte) (string, error) {
	d, err := Unmarshal(data)
	if err != nil {
		return "", err
	}
	s, err := FromPion(d)
	if err != nil {
		return "", err
	}
	return s.String(), nil
}

func TestRoundTripIsExact(t *testing.T) {
	texts := []string{
		head + "m=image 4000 udptl t38\r\nc=ATM NSAP 47.1\r\nb=OTHER:1\r\na=T38FaxVersion:0\r\n",
		head + "m=Application 0 udp TBCP\r\na=a=upcc:0\r\na=rtpmap:97 AMR\r\n",
	}
	for _, name := range []string{"poc1", "poc2", "every-line"} {
		texts = append(texts, string(testenv.ReadFile(t, "../testdata/"+name+".sdp")))
	}
	for _, text := range texts {
		if got, err := throughPion([]byte(text)); err != nil || got != text {
			t.Errorf("%q came back as %q, %v", text, got, err)
		}
	}
}

func TestSpellingIsNormalized(t *testing.T) {
	got, err := throughPion([]byte(vos + "t=0  0\nr=1d 1h 0\nb=AS:01\n\na=x:"))
	if want := vos + "b=AS:1\r\nt=0 0\r\nr=86400 3600 0\r\na=x\r\n"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestToPionRefusesLoss(t *testing.T) {
	const huge = "99999999999999999999"
	for text, want := range map[string]string{
		head + "e=a@b\ne=c@d":                     `line 6, "e=c@d"`,
		head + "m=a 1 b c\nc=A B C\nc=A B D":      "only one",
		head + "m=a 1 b c\nt=0 0":                 "no place",
		head + "x=1":                              "no place",
		head + "m=a 70000 b c":                    "cannot be read",
		head + "b=AS:" + huge:                     "too large",
		head + "r=" + huge + " 1 0":               "too large",
		head + "z=3900000000 0\nt=0 0":            "would move",
		head + "u=%zz":                            "net/url",
		"v=0\no=- " + huge + " 1 IN IP4 a\ns=-":   "too large",
		strings.Replace(head, "s=-\r\n", "", 1):   "without s=",
		strings.Replace(head, "s=-", "s=a\rb", 1): "holds a CR",
	} {
		if _, err := Unmarshal([]byte(text)); !errors.Is(err, ErrUnrepresentable) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestFromPionRefuses(t *testing.T) {
	for _, d := range []*sdp.SessionDescription{
		nil,
		{MediaDescriptions: []*sdp.MediaDescription{nil}},
		{Attributes: []sdp.Attribute{{Key: "x", Value: "1\r\na=y"}}},
		{SessionName: "a\rb"},
	} {
		if _, err := FromPion(d); !errors.Is(err, ErrUnrepresentable) {
			t.Errorf("%+v: got %v", d, err)
		}
	}
}

func TestPublicSamples(t *testing.T) {
	refused := map[string]bool{"sofia-message-1.sdp": true, "sofia-message-4.sdp": true} // neither has s=
	compared := 0
	for _, file := range testenv.Shared(t, "samples/sdp/*.sdp") {
		data, name := testenv.ReadFile(t, file), filepath.Base(file)
		ours, err := Unmarshal(data)
		if (err != nil) != refused[name] {
			t.Errorf("%s: %v", name, err)
		}
		if err != nil {
			continue
		}
		text, _ := throughPion(data)
		if again, err := Unmarshal([]byte(text)); err != nil || !reflect.DeepEqual(ours, again) {
			t.Errorf("%s changes on a second conversion: %v", name, err)
		}
		var theirs sdp.SessionDescription
		if theirs.Unmarshal(data) == nil {
			compared++
			if want, _ := theirs.Marshal(); text != string(want) {
				t.Errorf("%s: we read\n%s\nand pion\n%s", name, text, want)
			}
		}
	}
	if compared == 0 {
		t.Error("pion read none of the samples")
	}
}
