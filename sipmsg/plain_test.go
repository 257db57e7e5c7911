package sipmsg

import (
	"bytes"
	"iter"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// These tests hold each short cut to the general code that it stands in for.

// neighbors yields each text, its prefixes, and all that one awkward byte makes of it.
func neighbors(texts ...string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, text := range texts {
			for i := range len(text) + 1 {
				before, after := text[:i], text[min(i+1, len(text)):]
				variants := []string{before, before + after}
				for _, c := range []byte("aZ19.-_:;,=@%[] \t\r\n\"\x00\x8d") {
					middle := string([]byte{c})
					variants = append(variants, before+middle+after, before+middle+text[i:])
				}
				for _, variant := range variants {
					if !yield([]byte(variant)) {
						return
					}
				}
			}
		}
	}
}

func TestWordwiseScansAgreeWithBytewise(t *testing.T) {
	list := regexp.MustCompile("^[-\\w.!%*+`'~]+(, ?[-\\w.!%*+`'~]+)*$")
	for b := range neighbors("abcdefghijklmnopqrstuvwxyz0", "ACK,BYE, INFO") {
		for _, c := range []class{cToken, cQuoted, cIPv6} {
			equal(t, "all of "+string(b), c.all(b), len(b) > 0 && c.skip(b, 0) == len(b))
			equal(t, "skipLong of "+string(b), c.skipLong(b, min(2, len(b))), c.skip(b, min(2, len(b))))
		}
		equal(t, "line break in "+string(b), hasLineBreak(b), bytes.ContainsAny(b, "\r\n"))
		equal(t, "token list "+string(b), isTokenList(b), list.Match(b))
	}
}

func TestNumbersAreWrittenInFull(t *testing.T) {
	var p window
	for n := range 11000 {
		equal(t, "number", string(p[3:p.number(3, uint32(n))]), strconv.Itoa(n))
	}
}

func TestPlainIPv6AgreesWithGrammar(t *testing.T) {
	check := func(b []byte) {
		end, ok := scanIPv6(b, 0)
		if want := ok && end == len(b) && len(b) >= 8 && !bytes.Contains(b, []byte(".")); isPlainIPv6(b) != want {
			t.Errorf("%q: want %v", b, want)
		}
	}
	for b := range neighbors("2001:db8::89aF", "::ffff:192.0.2.1", "1234:5678:9abc:def0:1234:5678:9ABC:DEF0") {
		check(b)
	}
	for n := range 18 {
		b := make([]byte, n)
		for colons := range 1 << n {
			for i := range b {
				b[i] = "9:"[colons>>i&1]
			}
			check(b)
		}
	}
}

func TestScanHostAgreesWithScanLabels(t *testing.T) {
	for b := range neighbors("poc-core.networka.example", "p-1.3gppnetwork.org:5060", "abcdefgh.i", "192.0.2.255") {
		if byteAt(b, 0) == '[' {
			continue
		}
		end, ok := scanHost(b, 0)
		if wantEnd, want := scanLabels(b, 0); ok != want || ok && end != wantEnd {
			t.Errorf("%q: got %d, %v, want %d, %v", b, end, ok, wantEnd, want)
		}
	}
}

func TestPlainURIAgreesWithGrammar(t *testing.T) {
	for _, text := range []string{"sip:alice@example.com;session=1-1", "sip:[2001:db8::1]:65535;lr"} {
		equal(t, text+" is plain", new(URI).readPlain([]byte(text)), true)
		for b := range neighbors(text) {
			var got, want URI
			s := scanner{b: b}
			if got.readPlain(b) {
				s.unusualURI(&want, len(b))
			}
			if s.err.Kind != 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("%q: got %#v, want %#v, %v", b, got, want, s.err.Kind)
			}
		}
	}
}

func TestPlainViaAgreesWithGrammar(t *testing.T) {
	for _, text := range []string{"SIP/2.0/UDP 192.0.2.1:65535;branch=z9hG4bK1", "SIP/2.0/TLS [::1];branch=a, b"} {
		equal(t, text+" is plain", new(Via).readPlain(&scanner{b: []byte(text)}), true)
		for b := range neighbors(text) {
			var got, want Via
			plain, general := scanner{b: b}, scanner{b: b}
			if got.readPlain(&plain) {
				want.readUnusual(&general)
			}
			if general.err.Kind != 0 || plain.i != general.i || !reflect.DeepEqual(got, want) {
				t.Errorf("%q: got %#v, want %#v, %v", b, got, want, general.err.Kind)
			}
		}
	}
}

func TestPlainRowsAgreeWithCut(t *testing.T) {
	for id, info := range &headerTable {
		if info.name == "" {
			continue
		}
		rows := []string{info.name + ": v\r\n", strings.ToUpper(info.name) + ": v\r\n"}
		if info.compact != 0 {
			rows = append(rows, string(rune(info.compact))+": v\r\n")
		}
		split := func(row []byte) Headers {
			sp := splitter{data: append(row, "0123456789abcdef"...), limit: 1}
			got, end := sp.splitPlain(make(Headers, 0, 1), 0)
			if len(got) > 0 {
				var want Header
				if want.cut(sp.data, 0, end-2, end); !reflect.DeepEqual(got[0], want) {
					t.Errorf("%q: got %+v, want %+v", row, got[0], want)
				}
			}
			return got
		}
		for _, row := range rows {
			equal(t, row+" is plain", split([]byte(row)).Has(HeaderID(id)), true)
		}
		for row := range neighbors(rows[0]) {
			split(row)
		}
	}
}
