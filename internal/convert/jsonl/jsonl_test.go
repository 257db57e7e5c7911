package jsonl

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

func encode(e *Encoder, record string) (*model.Message, []Remark, error) {
	line, err := Parse([]byte(record))
	if err != nil {
		return nil, nil, err
	}
	return e.Encode(line)
}

func mustEncode(t *testing.T, e *Encoder, record string) *model.Message {
	t.Helper()
	m, _, err := encode(e, record)
	if err != nil {
		t.Fatalf("%s: %v", record, err)
	}
	return m
}

func fixture(t *testing.T, name string) []string {
	return strings.Split(strings.TrimSpace(string(testenv.ReadFile(t, "testdata/"+name))), "\n")
}

// Users store these lines. The two files may grow, but never change.
func TestVersion1StillLoads(t *testing.T) {
	var e Encoder
	want := fixture(t, "version1.hex")
	for i, record := range fixture(t, "version1.jsonl") {
		m := mustEncode(t, &e, record)
		if got := hex.EncodeToString(m.Data); got != want[i] {
			t.Errorf("line %d gives %s, want %s", i+1, got, want[i])
		}
		stored, _ := Parse([]byte(record))
		if now := Decode(m); stored.Version == 1 && !sameFields([]any{now.SIP, now.Floor}, []any{stored.SIP, stored.Floor}) {
			t.Errorf("line %d now decodes as %s", i+1, marshal(now))
		}
	}
}

// edits calls try with each value of a tree changed in turn.
func edits(field string, value any, set func(any), try func(field string)) {
	switch value := value.(type) {
	case map[string]any:
		for key, child := range value {
			edits(member(field, key), child, func(v any) { value[key] = v }, try)
		}
		return
	case []any:
		for i, child := range value {
			edits(index(field, i), child, func(v any) { value[i] = v }, try)
		}
		return
	case bool:
		set(!value)
	case float64:
		set(int64(value) ^ 2)
	case string:
		others := map[string]string{"to": "cc", "entry": "external", "entry-ref": "entry", "external": "entry", "disconnect": "idle"}
		if other, found := others[value]; found {
			set(other)
		} else {
			set("ab" + value)
		}
	}
	try(field)
	set(value)
}

func TestNoEditIsIgnored(t *testing.T) {
	honoured := 0
	for _, record := range fixture(t, "version1.jsonl") {
		before := mustEncode(t, new(Encoder), record)
		var tree map[string]any
		if err := json.Unmarshal([]byte(record), &tree); err != nil {
			t.Fatal(err)
		}
		for _, key := range []string{"sip", "floor", "body", "data"} {
			edits(key, tree[key], func(any) {}, func(field string) {
				after, notes, err := encode(new(Encoder), string(marshal(tree)))
				name := field[strings.LastIndexByte(field, '.')+1:]
				switch {
				case tree[key] == nil:
				case err != nil:
					// "ab" makes nonsense of these, and of the headers that a body rests on.
					nonsense := slices.Contains([]string{"type", "kind", "extensions[0]", "raw"}, name)
					if !nonsense && !strings.Contains(err.Error(), "Content-") {
						t.Errorf("an edit of %s is refused: %v", field, err)
					}
				case !bytes.Equal(after.Data, before.Data):
					honoured++
				case len(notes) == 0 || !strings.HasPrefix(name, "raw"):
					t.Errorf("an edit of %s in %.60s changes nothing", field, record)
				}
			})
		}
	}
	if honoured < 150 {
		t.Errorf("only %d edits were tried", honoured)
	}
}

func TestEditedBodiesKeepTheMessageSound(t *testing.T) {
	invite := fixture(t, "version1.jsonl")[0]
	for _, edit := range [][3]string{
		{`"port":3000`, `"port":41000`, "m=audio 41000 RTP"},
		{`"uri":"sip:bob@example.com"`, `"uri":"sip:roberta@example.com"`, `<x:note xmlns:x="urn:x">`},
		{`"hex":"00ff01"`, `"hex":"00ff0102"`, "Content-Length: 4\r\n"},
		{`boundary=b"`, `boundary=longer"`, "\r\n--longer--"},
	} {
		m := mustEncode(t, new(Encoder), strings.Replace(invite, edit[0], edit[1], 1))
		var parsed sipmsg.Message
		var parts sipmsg.Multipart
		if parsed.Parse(m.Data) != nil || parsed.Validate() != nil || parts.Parse(&parsed) != nil ||
			len(parsed.Surplus()) > 0 || !bytes.Contains(parsed.Body, []byte(edit[2])) {
			t.Errorf("%s gives\n%s", edit[1], m.Data)
		}
	}
}

func TestDefaultEnds(t *testing.T) {
	var e Encoder
	for _, c := range [][2]string{
		{`{"sip":{"status":200}}`, "192.0.2.2:5060 192.0.2.1:5060 UDP"},
		{`{"floor":{"type":"request"}}`, "192.0.2.1:40002 192.0.2.2:50002 UDP"},
		{`{"floor":[{"raw":"80c9000100000007"},{"type":"idle"}]}`, "192.0.2.2:50002 192.0.2.1:40002 UDP"},
		{`{"dst":"2001:db8::9","transport":"tcp","sip":{"method":"BYE","uri":"sip:a"}}`, "[2001:db8::1]:5060 [2001:db8::9]:5060 TCP"},
		{`{"sip":{"status":200}}`, "[2001:db8::9]:5060 [2001:db8::1]:5060 TCP"},
	} {
		if m := mustEncode(t, &e, c[0]); fmt.Sprint(m.Src, m.Dst, m.Transport) != c[1] {
			t.Errorf("%s goes %v %v %v, want %s", c[0], m.Src, m.Dst, m.Transport, c[1])
		}
	}
}

func TestMistakesNameTheirField(t *testing.T) {
	request := func(more string) string { return `{"sip":{"method":"A","uri":"b",` + more + `}}` }
	for record, want := range map[string]string{
		`{}`:                                             "expected exactly one of sip, floor, msrp, body and data",
		`{"data":"","floor":{"type":5}}`:                 "expected exactly one of sip, floor, msrp, body and data",
		`[]`:                                             "expected object, but got array",
		`{"data":"a"} {}`:                                "expected one JSON object on a line",
		`{"floor":{"type":`:                              "floor.type: the JSON ends early",
		`{"floor":{type:1}}`:                             "floor: not JSON after byte 10",
		`{"version":2,"new":1}`:                          "version: this poclint reads version 1 of the format, not 2",
		`{"data":"a","data":"b"}`:                        "data: given twice",
		`{"data":"\ud800"}`:                              "data: has half of a surrogate pair",
		"{\"data\":\"\xff\"}":                            "expected JSON in UTF-8",
		`{"data":{"hex":"abc"}}`:                         `data.hex: expected pairs of hex digits, not "abc"`,
		`{"data":"","src":"host:1"}`:                     "src: expected an IP address",
		`{"data":"","time":"noon"}`:                      "time: expected a time such as",
		`{"SIP":{}}`:                                     `SIP: unknown field; did you mean "sip"?`,
		`{"floor":{"type":"grantd"}}`:                    `floor.type: unknown value "grantd"; did you mean "granted"?`,
		`{"floor":{"ssrc":1}}`:                           "floor[0].type: missing",
		`{"floor":{"ssrc":1e999999}}`:                    "floor.ssrc: expected a whole number",
		`{"floor":[{"ssrc":"1"}]}`:                       `floor[0].ssrc: expected a number from 0 to 4294967295, not "1"`,
		`{"floor":{"type":"taken"}}`:                     "floor[0].talker_uri: missing",
		`{"floor":{"type":3,"reason":256}}`:              "floor[0].reason: expected at most 255",
		`{"floor":{"type":"idle","priority":1}}`:         "floor[0].priority: a message of type idle has no such field",
		`{"floor":{"type":5,"fields":[{"id":9}]}}`:       "floor.fields[0].hex: missing",
		`{"exact":true,"floor":{"type":1,"ssrc":1}}`:     "floor[0].stop_talking: missing",
		`{"sip":{"method":"A"}}`:                         "sip.uri: missing",
		request(`"status":200`):                          "sip: expected either method and uri, or status and reason",
		request(`"headers":["a: b","c"]`):                `sip.headers[1]: expected "Name: value"`,
		request(`"headers":[{"name":"To"}]`):             "sip.headers[0].value: missing",
		request(`"headers":[{"name":"a","value":"\n"}]`): "sip.headers[0].value: expected text without CR or LF",
		request(`"body":{"text":"a","hex":"61"}`):        "sip.body: expected exactly one of",
		request(`"body":{"sdp":{"media":[{"port":1}]}}`): "sip.body.sdp.media[0]: expected type, port and proto",
		`{"body":{"resource_lists":[{"uri":"sip:a"}]}}`:  "body.resource_lists[0].uri: a list has none",
		`{"body":{"multipart":{"parts":[]}}}`:            "body.multipart: needs a multipart Content-Type",
		strings.Repeat("[", 1000):                        "nested deeper than",
		`{"floor":{"type":3,"phrase":"` + strings.Repeat("é", 128) + `"}}`:                                              "floor[0].phrase: expected at most 255 bytes, not 256",
		request(`"headers":["c: multipart/mixed;boundary=b"],"body":{"multipart":{"parts":[{"body":{"text":"--b"}}]}}`): "sip.body.multipart.parts[0]: holds the boundary",
	} {
		if _, _, err := encode(new(Encoder), record); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.80s\n got %v\nwant %s", record, err, want)
		}
	}
}

func TestNestingPastTheLimitBecomesText(t *testing.T) {
	data := "OPTIONS sip:a SIP/2.0\r\n" + strings.Repeat("c: message/sipfrag\r\n\r\n", 500)
	record := Decode(&model.Message{Data: []byte(data)}).AppendJSON(nil)
	if m := mustEncode(t, new(Encoder), string(record)); string(m.Data) != data {
		t.Errorf("got %q", m.Data)
	}
}

func TestSchemaKnowsEveryField(t *testing.T) {
	seen := map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		if typ.Kind() == reflect.Pointer || typ.Kind() == reflect.Slice {
			visit(typ.Elem())
		}
		if typ.Kind() != reflect.Struct || seen[typ] {
			return
		}
		seen[typ] = true
		for field := range typ.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && !strings.Contains(Schema, `"`+name+`": {`) {
				t.Errorf("the schema lacks %s of %s", name, typ)
			}
			visit(field.Type)
		}
	}
	visit(reflect.TypeFor[Line]())
}

func TestRecords(t *testing.T) {
	var got []string
	for record, err := range Records(strings.NewReader("\ufeff{}\r\n\n# note\n{\n  \"a\": {\n  }\n}\n{\n")) {
		got = append(got, fmt.Sprintf("%d %s %v", record.Number, record.JSON, err))
	}
	if want := []string{"1 {} <nil>", "4 {\n  \"a\": {\n  }\n} <nil>", "8 { <nil>"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
