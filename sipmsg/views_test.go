package sipmsg

import (
	"bufio"
	"encoding/json"
	"iter"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

// viewWalker visits every byte slice that a value hands out: in its exported
// fields, and from its methods and iterators, at any depth.
type viewWalker struct {
	t     *testing.T
	input string
	seen  int
}

// takesName lists the arguments to try on a method that looks something up.
var takesName = []string{"tag", "branch", "x", "realm", "Subject", "subject"}

func (w *viewWalker) walk(path string, v reflect.Value) {
	switch t := v.Type(); {
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface:
		if !v.IsNil() {
			w.walk(path, v.Elem())
		}
		return
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		if w.seen++; v.Cap() != v.Len() {
			w.t.Fatalf("%s is %q and reaches further, in %q", path, v.Bytes(), w.input)
		}
	case t.Kind() == reflect.Slice:
		for i := range v.Len() {
			w.walk(path+"[]", v.Index(i))
		}
	case t.Kind() == reflect.Func && (t.CanSeq() || t.CanSeq2()):
		v.Call([]reflect.Value{reflect.MakeFunc(t.In(0), func(items []reflect.Value) []reflect.Value {
			w.walk(path, items[0])
			return []reflect.Value{reflect.ValueOf(true)}
		})})
	case t.Kind() == reflect.Struct && t.PkgPath() == reflect.TypeFor[URI]().PkgPath():
		for field, value := range v.Fields() {
			if field.IsExported() {
				w.walk(path+"."+field.Name, value)
			}
		}
	}
	if t := v.Type(); t.PkgPath() == reflect.TypeFor[URI]().PkgPath() && t != reflect.TypeFor[Headers]() {
		pointer := reflect.New(t)
		pointer.Elem().Set(v)
		w.methods(path, pointer)
	}
}

func (w *viewWalker) methods(path string, pointer reflect.Value) {
	for method, function := range pointer.Methods() {
		var calls [][]reflect.Value
		switch t := function.Type(); {
		case t.NumOut() == 0 || strings.Contains("Clone MarshalText Unwrap Validate List", method.Name):
		case t.NumIn() == 0:
			calls = append(calls, nil)
		case t.NumIn() == 1 && t.In(0).Kind() == reflect.String:
			for _, name := range takesName {
				calls = append(calls, []reflect.Value{reflect.ValueOf(name)})
			}
		}
		for _, args := range calls {
			w.walk(path+"."+method.Name+"()", function.Call(args)[0])
		}
	}
}

const multipartRows = "c: multipart/mixed;boundary=\"b\"\r\n\r\n--b\r\nContent-Type: a/b;x=y\r\nSubject:\r\n\r\nhi\r\n--b\r\n\r\n\r\n--b--\r\n"

func TestEveryViewIsCapped(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 1))
	texts := []string{
		pocInvite + "surplus", requestLine + multipartRows, "SIP/2.0 200 \r\n\r\n", "BYE  <sip:a>  SIP/2.0\r\nTo", "SIP/2.0  180 Hi\n\n",
		"BYE sip:u:p@h;gr=1;uriusage=u?x=1&subject= SIP/2.0\r\nTo: <tel:1;x=2>\r\nFrom: <a:b> ; x = \"y\" ;z\r\n\r\n",
	}
	for _, text := range texts {
		for range 10 {
			damaged := []byte(text)
			damaged[12+random.IntN(len(text)-12)] = " ;,\"<=@"[random.IntN(7)]
			texts = append(texts, string(damaged))
		}
	}
	w := viewWalker{t: t}
	for _, w.input = range texts {
		var m, built Message
		var parts Multipart
		_ = m.Parse([]byte(w.input + "beyond")[:len(w.input)])
		_ = parts.Parse(&m)
		built.StartResponse(&m, 200)
		built.SetMultipart("b", Content{Body: m.Body})
		for path, v := range map[string]any{"parsed": &m, "clone": m.Clone(), "built": &built, "parts": &parts} {
			w.walk(path, reflect.ValueOf(v))
		}
	}
	for h := range everyRow(t) {
		for _, c := range soundRows {
			for list := h.List(); list.Next(c.value) && kindOf(list.Err()) != ErrValueType; {
				w.input = h.Value.String()
				w.walk("decoded", reflect.ValueOf(c.value))
				_ = c.value.Parse([]byte(w.input + "beyond")[:len(w.input)])
				w.walk("value", reflect.ValueOf(c.value))
			}
		}
	}
	stream := bufio.NewScanner(strings.NewReader(pocInvite + pocInvite))
	stream.Split(new(Framer).Split)
	for stream.Scan() {
		w.walk("token", reflect.ValueOf(stream.Bytes()))
	}
	equal(t, "enough views", w.seen > 10000, true)
}

func everyRow(t *testing.T) iter.Seq[*Header] {
	return func(yield func(*Header) bool) {
		for _, c := range soundRows {
			yield(&withRow(t, c.row).Headers[0])
		}
		for row := range faultyRows {
			yield(&withRow(t, row).Headers[0])
		}
	}
}

func TestAppendOverOwnInput(t *testing.T) {
	in := append(make([]byte, 0, 4096), pocInvite...)
	var m, other Message
	var e Encoder
	_ = m.Parse(in)
	m.Prepend(HeaderVia, "SIP/2.0/UDP proxy.example")
	other.StartResponse(nil, 200)
	other.Headers = append(other.Headers, m.Headers[1:4]...)
	e.StartResponse(&m, 200)
	e.Add(HeaderSubject, strings.Repeat("x", len(in)))
	e.Body = m.Body
	uri, _ := m.URI()
	uri.Scheme = Text("sips")
	for name, encode := range map[string]func([]byte) ([]byte, error){
		"message": m.Append, "fragment": m.AppendFragment, "borrowed rows": other.Append, "encoder": e.Append, "URI": uri.Append,
		"multipart": func(dst []byte) ([]byte, error) { return AppendMultipart(dst, "b", Content{Body: in[:50]}) },
	} {
		for _, keep := range []int{0, 9} {
			want, _ := encode([]byte(pocInvite[:keep]))
			got, err := encode(in[:keep])
			equal(t, name, joined(Text(got), err, Text(in)), joined(Text(want), nil, pocInvite))
		}
	}
	out, _ := m.Append(in)
	equal(t, "room past the input is used", &out[0], &in[0])
}

// Each view of each type must be known to valueOverlaps.
func TestValuesKnowTheirViews(t *testing.T) {
	room := []byte("room")
	var try func(v Value, fields reflect.Value)
	try = func(v Value, fields reflect.Value) {
		for field, value := range fields.Fields() {
			switch {
			case !field.IsExported():
			case field.Type.Kind() == reflect.Struct:
				try(v, value)
			case field.Type.Kind() == reflect.Slice:
				value.SetBytes(room)
				equal(t, fields.Type().Name()+"."+field.Name, valueOverlaps(v, room), true)
				value.SetZero()
			}
		}
	}
	for _, c := range soundRows {
		if fresh := reflect.New(reflect.TypeOf(c.value).Elem()); fresh.Elem().Kind() == reflect.Struct {
			try(fresh.Interface().(Value), fresh.Elem())
		}
	}
	in := append(make([]byte, 0, 64), "sip:a@b;tag=1"...)
	var a Address
	_ = a.Parse(in)
	out, _ := a.Append(in[:0])
	equal(t, "address", string(out), "<sip:a@b>;tag=1")
}

func TestClonesShareNothing(t *testing.T) {
	const address, hop = `"A" <sip:u:@h:1;lr?a=b>;tag=1;x`, "SIP/2.0/UDP h:1;branch=b;received=::1;rport"
	m := withRow(t, "To: "+address+"\r\nFrom: <a:b>\r\nVia: "+hop)
	to, _ := m.To()
	from, _ := m.From()
	via, _ := m.Via()
	equal(t, "allocations", testing.AllocsPerRun(5, func() { _, _ = to.URI.Clone(), via.Clone() }), 2)
	to, uri, via := to.Clone(), from.URI.Clone(), via.Clone()
	clear(m.raw)
	equal(t, "clones", joined(to, uri.Text(), via), joined(address, "a:b", hop))
}

func TestURITextFollowsEdits(t *testing.T) {
	const text = "sip:u@h:05060;lr"
	for want, edit := range map[string]func(*URI){
		text:                    func(*URI) {},
		"sips:u@h:5060;lr":      func(u *URI) { u.Scheme = Text("sips") },
		"sip:h:5060;lr":         func(u *URI) { u.User = nil },
		"sip:u:@h:5060;lr":      func(u *URI) { u.Password = Text{} },
		"sip:u@g:5060;lr":       func(u *URI) { u.Host = Text("g") },
		"sip:u@h:7;lr":          func(u *URI) { u.Port = 7 },
		"sip:u@h;lr":            func(u *URI) { u.Port, u.HasPort = 0, false },
		"sip:u@h:5060":          func(u *URI) { u.Params = nil },
		"sip:u@h:5060;lr?a=b":   func(u *URI) { u.Headers = Text("a=b") },
		"tel:1":                 func(u *URI) { *u = URI{Scheme: Text("tel"), User: Text("1")} },
		"sip:b@my_host;unsound": func(u *URI) { _ = u.Parse([]byte("sip:b@my_host;unsound")) },
	} {
		u := mustURI(t, text)
		edit(u)
		equal(t, "text", u.Text().String(), want)
	}
	u := mustURI(t, "tel:+1;a=b")
	noAllocs(t, "Text", func() { equal(t, "length", len(u.Text()), 10) })
}

func TestListKeepsAnEarlierFault(t *testing.T) {
	var got []ErrorKind
	list := withRow(t, "Route: <sip:a_b>\r\nRoute: sip:a\r\nRoute: <sip:c>").List(HeaderRoute)
	for list.Next(new(Address)) {
		got = append(got, kindOf(list.Err()))
	}
	equal(t, "faults", joined(got, kindOf(list.Err())), joined([]ErrorKind{ErrHost, ErrNeedsBrackets, 0}, ErrHost))
}

func TestParamsMarshalAsText(t *testing.T) {
	out, _ := json.Marshal(Params(";lr"))
	var back Params
	err := json.Unmarshal(out, &back)
	equal(t, "JSON", joined(Text(out), back, err), `";lr"|;lr|<nil>`)
}
