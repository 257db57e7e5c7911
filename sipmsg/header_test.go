package sipmsg

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// soundRows maps a legal row to its values as they are encoded again.
var soundRows = []struct {
	row     string
	value   Value
	encoded string
}{
	{"v: SIP / 2.0 / UDP\r\n a.example. : 5060 ; branch = x", new(Via), "SIP/2.0/UDP a.example.:5060 ; branch = x"},
	{"Via: a/b/c [::1];received=::2;rport,a/b/c d;received=[::3]", new(Via), "a/b/c [::1];received=::2;rport, a/b/c d;received=[::3]"},
	{`f: "a\"b"<sip:a;b@c>;tag=1`, new(Address), `"a\"b" <sip:a;b@c>;tag=1`},
	{"To: Bob  B<tel:+1>", new(Address), "Bob  B <tel:+1>"},
	{"To: sip:a;tag=1", new(Address), "<sip:a>;tag=1"},
	{"m: *", new(Address), "*"},
	{`m: sip:a;methods="A,!B";+n="#>=1,#-1:2.5";+s="<a,b>",sip:b@c;q=1.0`, new(Address), `<sip:a>;methods="A,!B";+n="#>=1,#-1:2.5";+s="<a,b>", <sip:b@c>;q=1.0`},
	{"P-Asserted-Identity: sip:1@a;user=phone, tel:+1", new(Address), "<sip:1@a;user=phone>, <tel:+1>"},
	{`P-Refused-URI-List: sip:l@a;members=<cid:a@b>, <sip:m@a>;members="cid:c@d"`, new(Address), `<sip:l@a>;members=<cid:a@b>, <sip:m@a>;members="cid:c@d"`},
	{`b: <sip:a>;cid="x@y"`, new(Address), `<sip:a>;cid="x@y"`},
	{"Call-Info: <http://[::1]/a?b>;purpose=icon", new(Address), "<http://[::1]/a?b>;purpose=icon"},
	{"a: *;+g.poc.talkburst;Require,*", new(Preference), "*;+g.poc.talkburst;Require, *"},
	{"Accept: */*;q=0, a/b;level", new(MediaType), "*/*;q=0, a/b;level"},
	{`c: a / b;c="d;e"`, new(MediaType), `a/b;c="d;e"`},
	{"Accept-Language: es-419;q=0.5,*", new(Choice), "es-419;q=0.5, *"},
	{"Allow: A,B ,\r\n\tC", new(Token), "A, B, C"},
	{"d: No-Fork", new(Token), "No-Fork"},
	{"SIP-ETag: dx200", new(Token), "dx200"},
	{"In-Reply-To: a@b,{c}", new(CallID), "a@b, {c}"},
	{"CSeq: 02147483647\tfoo", new(CSeq), "2147483647 foo"},
	{"RAck: 4294967295 1  INVITE", new(RAck), "4294967295 1 INVITE"},
	{"Max-Forwards: 0255", new(Number), "255"},
	{"x: 1800;refresher=UAC", new(SessionExpires), "1800;refresher=UAC"},
	{"Min-SE: 90;a", new(MinSE), "90;a"},
	{`Retry-After: 5(a(\))) ;duration=6`, new(RetryAfter), `5 (a(\))) ;duration=6`},
	{"MIME-Version: 1.0", new(MIMEVersion), "1.0"},
	{"Timestamp: 54.  .5", new(Timestamp), "54. .5"},
	{"Date: sun, 29 feb 2032 23:59:59 gmt", new(Date), "Sun, 29 Feb 2032 23:59:59 GMT"},
	{`Warning: 399 [::1]:5 "a, b",301 x_y ""`, new(Warning), `399 [::1]:5 "a, b", 301 x_y ""`},
	{`Authorization: Digest a="b,c" , d=e`, new(Auth), `Digest a="b,c" , d=e`},
	{"Authentication-Info: qop = auth", new(Auth), "qop = auth"},
	{"Server: a/1 (b) c", new(Products), "a/1 (b) c"},
	{"Privacy: id; user", new(Privacy), "id; user"},
	{"Priv-Answer-Mode: Manual;Require", new(AnswerMode), "Manual;Require"},
	{"P-Answer-State: Unconfirmed;a=b", new(AnswerState), "Unconfirmed;a=b"},
	{"P-Alerting-Mode: MAO", new(AlertingMode), "MAO"},
	{"Refer-Sub: FALSE;a", new(ReferSub), "false;a"},
	{"Replaces: a@b;from-tag=1;early-only;to-tag=2", new(Replaces), "a@b;from-tag=1;early-only;to-tag=2"},
	{"o: presence.winfo;id=7", new(Event), "presence.winfo;id=7"},
	{"Subscription-State: active;expires=60", new(SubscriptionState), "active;expires=60"},
	{`Reason: SIP;cause=200;text="a;b", Q.850`, new(Reason), `SIP;cause=200;text="a;b", Q.850`},
	{`Content-Disposition: render;handling="optional"`, new(Disposition), `render;handling="optional"`},
	{"Content-ID: <a@b>", new(ContentID), "<a@b>"},
	{"Authorization: bearer  aaa.b-_~+/.ccc==", new(Auth), "bearer aaa.b-_~+/.ccc=="},
	{"Proxy-Authorization: Bearer abc=", new(Auth), "Bearer abc="},
	{`Authorization: Bearer a="b"`, new(Auth), `Bearer a="b"`},
	{"Path: <sip:a;lr>,<sip:b;lr>;x", new(Address), "<sip:a;lr>, <sip:b;lr>;x"},
	{"service-route: <sip:orig@a;lr>", new(Address), "<sip:orig@a;lr>"},
	{`P-Associated-URI: "A" <sip:a@b>,<tel:+1>`, new(Address), `"A" <sip:a@b>, <tel:+1>`},
	{"Security-Client: ipsec-3gpp; alg=hmac-md5-96,tls", new(SecurityMechanism), "ipsec-3gpp; alg=hmac-md5-96, tls"},
	{"Security-Server: digest;q=0.1;d-alg=md5", new(SecurityMechanism), "digest;q=0.1;d-alg=md5"},
	{`Security-Verify: digest;d-ver="0a"`, new(SecurityMechanism), `digest;d-ver="0a"`},
	{"resource-priority: mcpttp.15,dsn.flash-override", new(ResourcePriority), "mcpttp.15, dsn.flash-override"},
	{"P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt", new(Service), "urn:urn-7:3gpp-service.ims.icsi.mcptt"},
	{"P-Asserted-Service: URN:urn-7:a ,urn:urn-7:b.c", new(Service), "URN:urn-7:a, urn:urn-7:b.c"},
	{"Target-Dialog: a@b;remote-tag=1;x;local-tag=2", new(TargetDialog), "a@b;remote-tag=1;x;local-tag=2"},
	{"s: , é\r\n b", new(FreeText), ", é b"},
}

func TestSoundRows(t *testing.T) {
	for _, c := range soundRows {
		m := withRow(t, c.row)
		equal(t, c.row, m.Validate(), nil)
		var items []string
		for list := m.List(m.Headers[0].ID); list.Next(c.value); {
			var built Message
			built.AddValue(m.Headers[0].ID, c.value)
			equal(t, c.row, list.Err(), nil)
			items = append(items, built.Get(m.Headers[0].ID).String())
		}
		equal(t, c.row, strings.Join(items, ", "), c.encoded)
	}
	for _, row := range []string{"k:", "Allow: ", "Accept:", "P-Associated-URI:", "s:", "X-Any: \x80"} {
		equal(t, row, withRow(t, row).Validate(), nil)
	}
}

var faultyRows = map[string]fault{
	"Require:": {ErrEmptyValue, ""}, "Allow: A,,B": {ErrEmptyValue, ","}, "Allow: A,": {ErrEmptyValue, ""},
	"Allow: A B": {ErrTrailing, "B"}, "k: a/b": {ErrToken, "a/b"}, "r: <a:b>, <a:c>": {ErrSeveralValues, ", <a:c>"},
	"s: caf\xe9 au lait": {ErrUTF8, "\xe9"}, "X-Any: a\x00": {ErrCharacter, "\x00"},
	`t: "Bob <sip:b>`: {ErrQuote, `"Bob <sip:b>`}, "t: B, Bob <sip:b>": {ErrDisplayName, "B, Bob"},
	`t: "Bob" sip:b`: {ErrNeedsBrackets, `"Bob" sip:b`}, "t: Bob sip:b": {ErrNeedsBrackets, "Bob sip:b"},
	"t: sip:a;b@c": {ErrNeedsBrackets, "sip:a;b@c"}, "t: sip:a,b@c": {ErrNeedsBrackets, "sip:a,b@c"},
	"Route: sip:a;lr": {ErrNeedsBrackets, "sip:a"}, "t: <sip:a": {ErrUnclosedBracket, "<sip:a"},
	"t: bob@b": {ErrScheme, "bob@b"}, "t: *": {ErrScheme, "*"}, "t: <sip:a; lr>": {ErrURISpace, " "},
	"t: <sip:a>;tag=": {ErrParam, "tag="}, `t: <sip:a>;tag="1"`: {ErrParamValue, `tag="1"`},
	"t: <sip:a>;tag=1;TAG=2": {ErrDuplicateParam, "TAG"}, "t: <sip:a>;a=b@c": {ErrParam, "a=b@c"},
	"m: <sip:a>;q=1.5": {ErrParamValue, "q=1.5"}, "m: <sip:a>;expires=4294967296": {ErrRange, "4294967296"},
	"m: <sip:a>;+g.poc.talkburst=TRUE": {ErrFeatureValue, "TRUE"}, `j: *;methods="A, B"`: {ErrFeatureValue, `"A, B"`},
	`a: *;+n="#>1"`: {ErrFeatureValue, `"#>1"`}, "a: +g.poc.talkburst": {ErrPreference, "+g.poc.talkburst"},
	"a: *;require;require": {ErrDuplicateParam, "require"}, "P-Asserted-Identity: <sip:a>;tag=1": {ErrParamNotAllowed, "tag=1"},
	"v: SIP/2.0 a": {ErrVia, "SIP/2.0"}, "v: SIP/2.0/UDP": {ErrVia, "SIP/2.0/UDP"}, "v: a/b/c d_e": {ErrHost, "d_e"},
	"v: a/b/c d:65536": {ErrPort, "65536"}, "v: a/b/c d;received=e": {ErrParamValue, "received=e"},
	"v: a/b/c d;ttl=256": {ErrRange, "256"}, "v: a/b/c d;branch": {ErrParamValue, "branch"},
	"CSeq: 2147483648 A": {ErrRange, "2147483648"}, "CSeq: 1": {ErrCSeq, ""}, "CSeq: 1A": {ErrCSeq, "1A"},
	"RSeq: 0": {ErrRange, "0"}, "RAck: 1 INVITE": {ErrRAck, "INVITE"}, "Expires: 1.5": {ErrNumber, "1.5"},
	"i: a@b@c": {ErrCallID, "@"}, "c: sdp": {ErrMediaType, "sdp"}, "c: a/b;c": {ErrParamValue, "c"},
	`Content-Disposition: "render"`: {ErrDisposition, `"render"`}, "Content-ID: a@b": {ErrContentID, "a@b"},
	"Content-Language: en_GB": {ErrLanguage, "en_GB"}, "d: spoon": {ErrDirective, "spoon"},
	"Date: Mon, 30 Feb 2032 00:00:00 GMT": {ErrDate, "Mon, 30 Feb 2032 00:00:00 GMT"},
	"Warning: 399 a text":                 {ErrQuote, "text"}, `Warning: 399 "text"`: {ErrWarning, `"text"`},
	"Authorization: Digest abc": {ErrAuth, "abc"}, "WWW-Authenticate: Bearer abc": {ErrAuth, "abc"},
	"Authorization: Bearer a!c": {ErrAuth, "a!c"},
	"Authorization: Digest":     {ErrAuth, "Digest"}, "Authorization: D a=1,A=2": {ErrDuplicateParam, "A"},
	"Server: a (b": {ErrComment, "(b"}, "Server: a, b": {ErrProduct, ","}, "Privacy: id, user": {ErrPrivacy, ","},
	"Refer-Sub: no": {ErrReferSub, "no"}, "Replaces: a;to-tag=1": {ErrReplaces, "a;to-tag=1"},
	"Path: sip:a;lr": {ErrNeedsBrackets, "sip:a"}, "Service-Route:": {ErrEmptyValue, ""},
	"P-Associated-URI: sip:a": {ErrNeedsBrackets, "sip:a"}, "Security-Client: a/b": {ErrToken, "a/b"},
	"Security-Server: tls;q=2": {ErrParamValue, "q=2"}, "Security-Verify: digest;d-ver=0a": {ErrParamValue, "d-ver=0a"},
	"Resource-Priority: mcpttp": {ErrToken, "mcpttp"}, "Resource-Priority: a.1, b.2.3": {ErrToken, "b.2.3"},
	"P-Asserted-Service: urn:urn-7:a.": {ErrURI, "urn:urn-7:a."}, "P-Preferred-Service: mcptt": {ErrURI, "mcptt"},
	"Target-Dialog: a;local-tag": {ErrParamValue, "local-tag"},
	"o: a..b":                    {ErrEventType, "a..b"}, "x: 90;refresher=me": {ErrParamValue, "refresher=me"},
}

func TestFaultyRows(t *testing.T) {
	for row, want := range faultyRows {
		m := withRow(t, row)
		if got := faultsIn(m.String(), m.Errors()); !slices.Equal(got, []fault{want}) {
			t.Errorf("%q: got %v, want %v", row, got, want)
		}
		equal(t, row+" alone", m.Headers[0].Validate(), m.Validate())
		equal(t, row+" header", m.firstError().Header, m.Headers[0].ID)
		equal(t, row+" frame", len(slices.Collect(m.FrameErrors())), 0)
	}
}

func parsed[T any, P interface {
	*T
	Value
}](t *testing.T, text string) P {
	t.Helper()
	v := P(new(T))
	equal(t, text, v.Parse([]byte(text)), nil)
	return v
}

func TestTypedFields(t *testing.T) {
	via := parsed[Via](t, "SIP/2.0/TLS [::1]:5061;BRANCH=b;received=192.0.2.1;rport=9")
	equal(t, "via", joined(via.Transport, via.Host, via.Port, via.Branch, via.Received, via.RPort), "TLS|[::1]|5061|b|192.0.2.1|9")
	a := parsed[Address](t, `"A\\\"" <sip:u@h>;tag=t;expires=7;audio="FALSE";+x="a,b";y`)
	expires, _ := a.Expires()
	features := slices.Collect(a.Features())
	equal(t, "address", joined(Text(AppendUnquoted(nil, a.DisplayName)), a.URI.Text(), a.Tag, expires), `A\"|sip:u@h|t|7`)
	equal(t, "features", joined(len(features), slices.Collect(features[1].Values()), a.Params.HasFeature("audio"), a.Params.HasFeature("+X")), "2|[a|b]|false|true")
	state := parsed[SubscriptionState](t, "Terminated;reason=timeout;retry-after=3")
	equal(t, "state", joined(state.IsTerminated(), state.Reason, state.HasExpires, state.RetryAfter), "true|timeout|false|3")
	products := parsed[Products](t, "PoC-Serv/OMA2.1 (c) v")
	release, ok := products.Release()
	token, _ := release.Append(nil)
	equal(t, "products", joined(Text(token), ok, slices.Collect(products.All())[1].Comment), "PoC-serv/OMA2.1|true|(c)")
	_, ok = parsed[Products](t, "v PoC-serv/OMA1.0").Release()
	equal(t, "release that is not first", ok, false)
	privacy := parsed[Privacy](t, "ID ; user")
	equal(t, "privacy", joined(privacy.Has("id"), privacy.Has("none"), slices.Collect(privacy.All())), "true|false|[ID|user]")
	nonce, _ := parsed[Auth](t, `Digest realm="a,nonce=b", nonce="c"`).Get("Nonce")
	equal(t, "nonce", nonce.String(), `"c"`)
	equal(t, "date", parsed[Date](t, "Thu, 01 Jan 1970 00:01:02 GMT").Time, time.Unix(62, 0).UTC())
	equal(t, "cid", parsed[ContentID](t, "<a%b@c>").Matches(&parsed[Address](t, "<cid:a%25b@c>").URI), true)
	equal(t, "modes", joined(parsed[AnswerMode](t, "auto").IsAuto(), parsed[AnswerState](t, "confirmed").IsConfirmed(),
		parsed[Disposition](t, "a;handling=Optional").Optional(), parsed[ReferSub](t, "True").Subscribe), "true|true|true|true")
	m := mustParse(t, pocInvite)
	equal(t, "tokens", joined(m.HasToken(HeaderSupported, "TIMER"), m.HasToken(HeaderAllow, "bye")), "true|false")
	equal(t, "wrong type", kindOf(m.Decode(HeaderVia, new(Address))), ErrValueType)
}

func TestFieldsWinOverParams(t *testing.T) {
	via := parsed[Via](t, "SIP/2.0/UDP a;rport;branch=1;x=y")
	via.Branch, via.Received, via.RPort = nil, Text("::1"), 9
	for want, v := range map[string]Value{
		"SIP/2.0/UDP a;rport=9;x=y;received=::1": via,
		"SIP/2.0/TCP a;branch=1":                 &Via{Transport: Text("TCP"), Host: Text("a"), Params: Params(";branch=1")},
		"refer;id=2;a":                           &Event{Type: Text("refer"), ID: Text("2"), Params: Params(";ID=1;a")},
		"*;audio;require":                        &Preference{Params: Params(";audio"), Require: true},
		`Q.850;cause=16;text="a\"b"`:             &Reason{Protocol: Text("Q.850"), Cause: 16, HasCause: true, Text: AppendQuoted(nil, `a"b`)},
	} {
		out, err := v.Append(nil)
		equal(t, "encoded", string(out), want)
		equal(t, want, err, nil)
	}
}

func TestValuesRefuse(t *testing.T) {
	uri := URI{Scheme: Text("sip"), Host: Text("a")}
	for want, v := range map[ErrorKind]Value{
		ErrHost:           &Via{Transport: Text("UDP"), Host: Text("a;b")},
		ErrParamValue:     &Via{Transport: Text("UDP"), Host: Text("a"), Branch: Text("a,b")},
		ErrDisplayName:    &Address{DisplayName: Text("<sip:b>,"), URI: uri},
		ErrLineBreak:      &Address{DisplayName: AppendQuoted(nil, "a\nb"), URI: uri},
		ErrURI:            &Address{URI: URI{Scheme: Text("sip"), User: Text("a@b"), Host: Text("c")}},
		ErrParam:          &Address{URI: uri, Params: Params(";a, <sip:b>")},
		ErrDuplicateParam: &MinSE{Params: Params(";a;a")},
		ErrRange:          &CSeq{Number: 1 << 31, Method: MethodBye},
		ErrQuote:          &Warning{Code: 399, Agent: Text("a"), Text: Text("bare")},
		ErrReplaces:       &Replaces{CallID: Text("a")},
	} {
		out, err := v.Append([]byte("kept"))
		equal(t, "refusal", kindOf(err), want)
		equal(t, "buffer", string(out), "kept")
	}
}

func TestManyParameters(t *testing.T) {
	var params strings.Builder
	for i := range 50_000 {
		params.WriteString(";p" + strconv.Itoa(i))
	}
	a := parsed[Address](t, "<sip:a"+params.String()+">"+params.String())
	equal(t, "equal", a.URI.Equal(&parsed[Address](t, "<sip:a;x"+params.String()+">").URI), true)
	for _, repeated := range []string{";P3", ";P40000"} {
		equal(t, repeated, kindOf(a.Parse([]byte("<sip:a>"+params.String()+repeated))), ErrDuplicateParam)
	}
}
