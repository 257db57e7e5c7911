package codectest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/mcptt/info"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
	"github.com/pocwire/pocwire/tbcp/layer"
)

type parser interface{ Parse(data []byte) error }

type appender interface {
	Append(dst []byte) ([]byte, error)
}

// corpus returns the inputs of a fuzz target, each with room after it.
func corpus(t *testing.T, target string) (inputs [][]byte) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "fuzz", target, "corpus", "*"))
	if len(paths) == 0 {
		t.Fatalf("%s has no corpus", target)
	}
	for _, path := range paths {
		if data := testenv.ReadFile(t, path); len(data) < 2000 {
			inputs = append(inputs, roomy(data))
		}
	}
	return inputs
}

func roomy(data []byte) []byte { return append(make([]byte, 0, 2*len(data)+512), data...) }

// lookups holds the arguments for the accessors that take one.
var lookups = map[string][]any{
	"Attribute": {"label", "rtpmap"}, "Fmtp": {"97", "TBCP"}, "RTPMap": {uint8(97)}, "Get": {"queuing", "To-Path"},
	"Find": {byte('c')}, "FindAttr": {sdpx.AttrFmtp}, "Field": {tbcp.FieldPriority, tbcp.FieldParticipants, tbcp.FieldID(104)},
}

// explore visits v and all that its exported fields, its accessors and their
// iterators lead to, down to a depth.
func explore(v reflect.Value, path string, depth int, visit func(path string, v reflect.Value)) {
	if depth == 0 || v.Kind() == reflect.Interface || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil() {
		return
	}
	visit(path, v)
	if pkg := v.Type().PkgPath(); pkg == "net/netip" || pkg == "time" {
		return // their values hold no views
	}
	switch inner := reflect.Indirect(v); {
	case inner.Kind() == reflect.Struct:
		for field, value := range inner.Fields() {
			if field.IsExported() {
				explore(value, path+"."+field.Name, depth-1, visit)
			}
		}
	case inner.Kind() == reflect.Slice && !isBytes(inner):
		for _, item := range inner.Seq2() {
			explore(item, path+"[]", depth, visit)
		}
	case v.Kind() == reflect.Func && v.Type().CanSeq():
		for item := range v.Seq() {
			explore(item, path+"[]", depth, visit)
		}
	case v.Kind() == reflect.Func && v.Type().CanSeq2():
		for _, item := range v.Seq2() {
			explore(item, path+"[]", depth, visit)
		}
	}
	for i := range v.NumMethod() {
		name, method := v.Type().Method(i).Name, v.Method(i)
		if method.Type().NumOut() == 0 || name == "MarshalText" || name == "String" {
			continue
		}
		if method.Type().NumIn() == 0 {
			explore(method.Call(nil)[0], path+"."+name+"()", depth-1, visit)
		}
		for _, key := range lookups[name] {
			explore(method.Call([]reflect.Value{reflect.ValueOf(key)})[0], path+"."+name+"()", depth-1, visit)
		}
	}
}

func isBytes(v reflect.Value) bool {
	return v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8
}

// eachParsed calls test with every codec's reading of every input of its corpus,
// and every kind of SDP value's reading of a text of its own.
func eachParsed(t *testing.T, test func(value any, input []byte)) {
	t.Helper()
	parse := func(p parser, input []byte) {
		_ = p.Parse(input) // what a fault leaves behind counts too
		test(p, input)
	}
	for _, input := range append(corpus(t, "sdpx"), roomy(testenv.ReadFile(t, "../../../sdpx/testdata/poc2.sdp"))) {
		parse(new(sdpx.Session), input)
	}
	for _, input := range corpus(t, "resourcelists") {
		var list, history resourcelists.Document
		parse(&list, input)
		list.History(&history, "")
		test(&history, input)
	}
	for _, input := range append(corpus(t, "tbcp"), corpus(t, "mbcp")...) {
		parse(new(tbcp.Packet), input)
		var edited mbcp.Packet
		parse(&edited, input)
		edited.Extra = append([]mbcp.Field{{ID: 200, Value: view.Cap([]byte("new"))}}, edited.Extra...)
		test(&edited, input)
		test(&tbcp.Packet{Type: tbcp.Connect, GroupURI: edited.TalkerURI, GroupName: edited.TalkerName}, input)
		test(tbcp.Frames(input), input)
		var floor layer.Floor
		_ = floor.DecodeFromBytes(input, gopacket.NilDecodeFeedback)
		test(&floor, input)
	}
	for _, input := range corpus(t, "msrp") {
		parse(new(msrp.CPIM), slices.Clone(input))
		parse(new(msrp.Frame), input)
	}
	for _, input := range corpus(t, "mcptt") {
		var edited mcptt.Packet
		parse(&edited, input)
		edited.AckExpected = !edited.AckExpected
		test(&edited, input)
		test(&mcptt.Packet{UserID: edited.GrantedParty, QueuedUsers: edited.GrantedUsers}, input)
	}
	for _, input := range corpus(t, "mcpttinfo") {
		var body info.Document
		parse(&body, input)
		test(&info.Document{Organization: body.SessionType}, input)
	}
	const uri = "msrp://u@a.example:2855/s;tcp;x=y"
	for text, value := range map[string]parser{
		"- 1 1 IN IP4 a.example": new(sdpx.Origin), "IN IP4 192.0.2.1": new(sdpx.Connection), "AS:25": new(sdpx.Bandwidth),
		"audio 4 RTP/AVP 97 98": new(sdpx.MediaLine), "97 AMR/8000/1": new(sdpx.RTPMap), "97 a=1; b": new(sdpx.Fmtp),
		"9 IN IP4 192.0.2.1": new(sdpx.RTCP), "0 m-stream:a b": new(sdpx.FloorID), "voice": new(sdpx.Label),
		"x=y;queuing=1": new(sdpx.TBCPParams), "basic mandatory": new(sdpx.QoE), uri: new(sdpx.MSRPURI),
		uri + " " + uri: new(sdpx.Path), "text/* a/b": new(sdpx.MediaTypes), "x=y;mc_granted": new(sdpx.MCPTTParams),
	} {
		parse(value, roomy([]byte(text)))
	}
}

func TestAppendingToAViewLeavesTheInputAlone(t *testing.T) {
	capped := map[string]bool{}
	check := func(path string, v reflect.Value) {
		if isBytes(v) {
			was, seen := capped[path]
			capped[path] = (was || !seen) && v.Cap() == v.Len()
		}
	}
	eachParsed(t, func(value any, _ []byte) { explore(reflect.ValueOf(value), fmt.Sprintf("%T", value), 5, check) })
	var built resourcelists.Document
	built.BeginList("a")
	built.AddRecipient(resourcelists.Recipient{URI: "sip:b", DisplayName: "c", Language: "d"})
	explore(reflect.ValueOf(&built), "built", 4, check)
	for path, ok := range capped {
		if !ok {
			t.Errorf("%s has spare capacity", path)
		}
	}
	for _, path := range []string{"*sdpx.Session.Media[].RTPMap().Encoding", "*tbcp.Packet.Clone().TalkerURI", "*resourcelists.Document.Items[].URI"} {
		if _, seen := capped[path]; !seen {
			t.Errorf("%s was not reached", path)
		}
	}
}

func TestAppendOverTheInputGivesTheRightBytes(t *testing.T) {
	eachParsed(t, func(value any, input []byte) {
		encoder, ok := value.(appender)
		if !ok {
			return
		}
		if s, ok := value.(*sdpx.Session); ok {
			s.Set('s', "a name that moves all later lines")
		}
		want, wantErr := encoder.Append(nil)
		// The second round shows that the value has survived the first.
		for _, kept := range []int{0, min(1, len(input))} {
			got, err := encoder.Append(input[:kept])
			if !bytes.Equal(got[kept:], want) || (err == nil) != (wantErr == nil) {
				t.Fatalf("%T: got %q, %v; want %q, %v", value, got[kept:], err, want, wantErr)
			}
		}
	})
}

func TestFailedParseIsNeverValid(t *testing.T) {
	var floor layer.Floor
	_ = floor.DecodeFromBytes([]byte("junk"), gopacket.NilDecodeFeedback)
	if err := floor.SerializeTo(gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{}); !errors.Is(err, tbcp.ErrNotFloor) {
		t.Errorf("the layer serializes with %v", err)
	}
	for _, junk := range []string{"", "junk", "<a/>"} {
		for _, value := range []interface {
			parser
			Validate() error
		}{new(tbcp.Packet), new(mbcp.Packet), new(mcptt.Packet), new(info.Document), new(sdpx.Session), new(resourcelists.Document), new(msrp.Frame)} {
			err := value.Parse([]byte(junk))
			clone := reflect.ValueOf(value).MethodByName("Clone").Call(nil)[0].Interface().(interface{ Validate() error })
			if err == nil || !errors.Is(value.Validate(), err) || !errors.Is(clone.Validate(), err) {
				t.Errorf("%T of %q: Parse gives %v, Validate %v, the clone %v", value, junk, err, value.Validate(), clone.Validate())
			}
		}
	}
	var p tbcp.Packet
	_ = p.Parse(nil)
	if out, err := p.Append(nil); len(out) > 0 || !errors.Is(err, tbcp.ErrNotFloor) {
		t.Errorf("Append gives %x, %v", out, err)
	}
	p.SSRC = 1
	if err := p.Validate(); err != nil {
		t.Errorf("a packet built after a failed Parse gives %v", err)
	}
}

func TestTextTypesMarshalAsText(t *testing.T) {
	types := map[reflect.Type]bool{}
	eachParsed(t, func(value any, _ []byte) {
		explore(reflect.ValueOf(value), "", 3, func(_ string, v reflect.Value) {
			if v = reflect.Indirect(v); isBytes(v) && v.Type().Name() != "" {
				types[v.Type()] = true
			}
		})
	})
	if len(types) < 6 {
		t.Errorf("reached only %v", types)
	}
	for typ := range types {
		out, err := json.Marshal(reflect.ValueOf("a=b").Convert(typ).Interface())
		back := reflect.New(typ)
		if err = errors.Join(err, json.Unmarshal(out, back.Interface())); err != nil || string(out) != `"a=b"` || string(back.Elem().Bytes()) != "a=b" {
			t.Errorf("%v gives %s, then %q, %v", typ, out, back.Elem().Bytes(), err)
		}
	}
}

func TestRecipientsKeepTheirMembersAsTheListGrows(t *testing.T) {
	var list resourcelists.Document
	want := resourcelists.Recipient{URI: "sip:a@b", CopyControl: resourcelists.Cc, Anonymize: true, Count: 2, DisplayName: "Ana", Language: "pt"}
	build := func() {
		list.Reset()
		for range 100 {
			list.AddRecipient(want)
		}
	}
	build()
	for it := range list.Entries() {
		got := resourcelists.Recipient{
			URI: it.URI.String(), CopyControl: it.CopyControl, Anonymize: it.Anonymize, Count: it.Count,
			DisplayName: it.DisplayName.String(), Language: it.Language.String(),
		}
		if got != want {
			t.Fatalf("got %+v", got)
		}
	}
	if n := testing.AllocsPerRun(5, build); n != 0 || len(list.Items) != 101 {
		t.Errorf("%d items take %v allocations", len(list.Items), n)
	}
}

// go doc does not follow an alias, so each package's comment lists the methods.
func TestEveryCodecDocumentsTheMethodsOfText(t *testing.T) {
	for _, file := range []string{"sipmsg/class.go", "sipfrag/fragment.go", "sdpx/scan.go", "tbcp/packet.go", "mbcp/packet.go", "mcptt/packet.go", "mcptt/info/document.go", "msrp/doc.go", "resourcelists/item.go"} {
		source, err := os.ReadFile(filepath.Join(testenv.Root(t), file))
		for method := range reflect.TypeFor[*view.Text]().Methods() {
			if !strings.Contains(string(source), "//\t"+method.Name+"(") {
				t.Errorf("%s does not document Text.%s (%v)", file, method.Name, err)
			}
		}
	}
}
