package sdpx

import (
	"reflect"
	"slices"
	"testing"
)

type plainValue[T any] interface {
	*T
	readPlain(data []byte) bool
	parse(data []byte) Error
}

// agreesWithGrammar edits each byte of text in several ways. Whatever readPlain
// accepts, the scanner must read alike; a space at the end forces it to be used.
func agreesWithGrammar[T any, P plainValue[T]](t *testing.T, text string) {
	t.Helper()
	if !P(new(T)).readPlain([]byte(text)) {
		t.Errorf("%q is not read by the short cut", text)
	}
	for i := range len(text) + 1 {
		before, after := text[:i], text[min(i+1, len(text)):]
		variants := []string{before, before + after}
		for _, c := range []byte("ag029.:;/= \t\r\x00\x8d") {
			middle := string([]byte{c})
			variants = append(variants, before+middle+after, before+middle+text[i:])
		}
		for _, variant := range variants {
			var got, want T
			if !P(&got).readPlain([]byte(variant)) {
				continue
			}
			e := P(&want).parse([]byte(variant + " "))
			if params, ok := any(&want).(*TBCPParams); ok {
				params.Raw = params.Raw[:len(variant)]
			}
			if !slices.Contains([]ErrorKind{0, ErrSpace}, e.Kind) || !reflect.DeepEqual(got, want) {
				t.Errorf("%q: got %#v, want %#v, %v", variant, got, want, e.Kind)
			}
		}
	}
}

func TestShortCutsAgreeWithGrammar(t *testing.T) {
	agreesWithGrammar[MediaLine](t, "audio 65530 RTP/AVP 97 98")
	agreesWithGrammar[Bandwidth](t, "AS:429496729")
	agreesWithGrammar[RTPMap](t, "127 AMR/429496729")
	agreesWithGrammar[Connection](t, "IN IP4 223.0.2.255")
	agreesWithGrammar[Connection](t, "IN IP6 1:2:3:4:5:6:7:8")
	agreesWithGrammar[Connection](t, "IN IP6 1:2:3:4:5::6:abcd")
	agreesWithGrammar[Origin](t, "- 12 3 IN IP6 2001:db8::1")
	agreesWithGrammar[TBCPParams](t, "queuing=1; tb_priority=2;local_grant=0")
}

func TestEveryAttributeIsNamed(t *testing.T) {
	for attr := AttrOther + 1; int(attr) < len(attrNames); attr++ {
		for suffix, want := range map[string]Attr{"": attr, ":": attr, ":0": attr, ":a:bcdefgh": attr, "x:0": AttrOther} {
			var line Line
			if line.set([]byte("a="+attr.String()+suffix), endCRLF); line.Attr() != want {
				t.Errorf("%q is %v", line, line.Attr())
			}
		}
	}
}

func TestGovernedAmongManyStreams(t *testing.T) {
	for _, count := range []int{4, 2 * fewStreams} {
		text := "v=0\r\nm=application 9 udp TBCP\r\na=floorid:0 mstrm:C A\r\na=floorid:1 mstrm:D\r\n"
		for i := range count {
			text += "m=audio 8 RTP/AVP 0\r\na=label:" + string(rune('A'+i%26)) + "abc"[:i/26] + "\r\n"
		}
		var s Session
		if err := s.Parse([]byte(text)); err != nil {
			t.Fatal(err)
		}
		if got := slices.Collect(s.Floor().Governed()); !slices.Equal(got, []*Media{s.Media[1], s.Media[3], s.Media[4]}) {
			t.Errorf("of %d streams, got %v", count, got)
		}
	}
}
