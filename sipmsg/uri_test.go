package sipmsg

import (
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
)

func mustURI(t *testing.T, text string) *URI {
	t.Helper()
	u := new(URI)
	equal(t, text, u.Parse([]byte(text)), nil)
	return u
}

func TestURIFields(t *testing.T) {
	for text, want := range map[string]string{
		"sips:a%20;b:pw@[::1]:5061;lr;x=y?s=1&t=": "sips|a%20;b|pw|[::1]|5061|;lr;x=y|s=1&t=|",
		"SIP:a-1.b--c.example.":                   "SIP|||a-1.b--c.example.|0|||",
		"sip:a:@192.0.2.1":                        "sip|a||192.0.2.1|0|||",
		"tel:*31#;phone-context=a":                "tel|*31#|||0|;phone-context=a||",
		"cid:a@b":                                 "cid||||0|||a@b",
	} {
		u := mustURI(t, text)
		equal(t, text, joined(u.Scheme, u.User, u.Password, u.Host, u.Port, u.Params, u.Headers, u.Opaque), want)
		equal(t, "encoded", u.String(), text)
	}
	u := mustURI(t, "sip:a;%73ession=chat;gr;b2bua;uriusage=user?Replaces=a%40b")
	session, _ := u.Session()
	_, gruu := u.GRUU()
	usage, _ := u.Usage()
	replaces, _ := u.Header("replaces")
	equal(t, "PoC", joined(session, gruu, u.B2BUA(), usage, Text(AppendUnescaped(nil, replaces))), "chat|true|true|user|a@b")
	equal(t, "escaped", string(AppendEscaped(nil, "a-b;é ")), "a-b%3B%C3%A9%20")
}

func TestURIFaults(t *testing.T) {
	for kind, texts := range map[ErrorKind]string{
		ErrScheme:         "a.example 1:a :a",
		ErrHost:           "sip: sip:a@ sip:-a sip:a- sip:a..b sip:a.1b sip:1.2.3 sip:1.2.3.256 sip:::1 sip:fe80::1 sip:[::1 sip:[1.2.3.4] sip:é",
		ErrPort:           "sip:a: sip:a:x sip:a:70000",
		ErrURI:            "sip:@a sip:a@b@c sip:a#@b sip:a; sip:a;b= sip:a? sip:a?b x: tel:;a x:<",
		ErrEscape:         "sip:%4@a sip:a;b=%zz",
		ErrDuplicateParam: "sip:a;lr;%4Cr tel:1;a;a",
		ErrParamValue:     "sip:a;maddr=_ sip:a;ttl",
	} {
		for text := range strings.FieldsSeq(texts) {
			equal(t, text, kindOf(new(URI).Parse([]byte(text))), kind)
		}
	}
}

func TestURIEqual(t *testing.T) {
	for want, pairs := range map[bool]string{
		true: `sip:%61@H;transport=TCP SIP:a@h;Transport=tcp   sip:h;a=1 sip:h;b=2   sip:h;a;b sip:h;b;a
			sip:h?a=1&b=2 sip:h?b=2&a=1   sip:[::1] sip:[0:0::01]   sip:[::ffff:1.2.3.4] sip:[::FFFF:102:304]
			sip:h:5060 sip:h:05060   tel:+1-555-(0100);a;ext=1-2 tel:+15550100;EXT=12;a   CID:%61@b cid:a@b`,
		false: `sip:a@h sip:A@h   sip:h sips:h   sip:h sip:h:5060   sip:a@h sip:a:@h   sip:a%3Bb@h sip:a;b@h
			sip:h sip:h;transport=udp   sip:h sip:h;user=ip   sip:h sip:h;maddr=a   sip:h;a=1 sip:h;a=2
			sip:h sip:h?a=1   sip:h?a=1&a=2 sip:h?a=1   sip:[::1] sip:[1::]   tel:+1 tel:1   tel:1 tel:12
			tel:1 tel:1;a   cid:a cid:A`,
	} {
		for texts := strings.Fields(pairs); len(texts) > 0; texts = texts[2:] {
			a, b := mustURI(t, texts[0]), mustURI(t, texts[1])
			equal(t, texts[0]+" "+texts[1], [2]bool{a.Equal(b), b.Equal(a)}, [2]bool{want, want})
		}
	}
}

func TestIPv6AgreesWithNetip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	pieces := []string{"1:", "1:", "1:", "1:", "abCD:", "0", "ff", ":", "::", "12345", "1.2.3.4"}
	valid := 0
	for range 100_000 {
		var text string
		for range random.IntN(10) {
			text += pieces[random.IntN(len(pieces))]
		}
		want, err := netip.ParseAddr(text)
		got, ok := ipv6Value([]byte("[" + text + "]"))
		if ok && err != nil && strings.Contains(text, ".") && (strings.Contains(text, ":::") || strings.Contains(text, ":0")) {
			continue // RFC 3261 allows leading zeros in the IPv4 tail, and RFC 5118 three colons
		}
		if ok != (err == nil && want.Is6()) || ok && got != want {
			t.Fatalf("%q: got %v, %v; netip says %v, %v", text, got, ok, want, err)
		}
		if ok {
			valid++
		}
	}
	equal(t, "enough valid addresses", valid > 1000, true)
}
