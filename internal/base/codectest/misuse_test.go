package codectest

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/mcptt/info"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
	"github.com/pocwire/pocwire/tbcp/layer"
)

var headerValues = []any{
	sipmsg.Address{}, sipmsg.AlertingMode{}, sipmsg.AnswerMode{}, sipmsg.AnswerState{}, sipmsg.Auth{}, sipmsg.CSeq{}, sipmsg.CallID{},
	sipmsg.Choice{}, sipmsg.ContentID{}, sipmsg.Date{}, sipmsg.Disposition{}, sipmsg.Event{}, sipmsg.FreeText{}, sipmsg.MIMEVersion{},
	sipmsg.MediaType{}, sipmsg.MinSE{}, sipmsg.Number(0), sipmsg.Preference{}, sipmsg.Privacy{}, sipmsg.Products{}, sipmsg.RAck{},
	sipmsg.Reason{}, sipmsg.ReferSub{}, sipmsg.Replaces{}, sipmsg.RetryAfter{}, sipmsg.SecurityMechanism{}, sipmsg.SessionExpires{}, sipmsg.SubscriptionState{},
	sipmsg.Timestamp{}, sipmsg.Token{}, sipmsg.Via{}, sipmsg.Warning{}, sipmsg.ResourcePriority{}, sipmsg.Service{}, sipmsg.TargetDialog{},
}

var otherValues = []any{
	sipmsg.Message{}, sipmsg.Header{}, sipmsg.HeaderID(0), sipmsg.Method(0), sipmsg.List{}, sipmsg.Framer{}, sipmsg.Multipart{},
	sipmsg.Part{}, sipmsg.URI{}, sipmsg.Param{}, sipmsg.Params{}, sipmsg.Release{}, sipmsg.Error{}, sipmsg.Dialog{}, sipmsg.Receiver{}, sipfrag.Fragment{},
	sdpx.Session{}, sdpx.Media{}, sdpx.Line{}, sdpx.Attr(0), sdpx.Bandwidth{}, sdpx.Connection{}, sdpx.Direction(0), sdpx.FloorID{},
	sdpx.Fmtp{}, sdpx.Label{}, sdpx.List{}, sdpx.MSRPURI{}, sdpx.MediaLine{}, sdpx.MediaTypes{}, sdpx.Origin{}, sdpx.Params{},
	sdpx.Path{}, sdpx.Ptime(0), sdpx.QoE{}, sdpx.RTCP{}, sdpx.RTPMap{}, sdpx.RepeatTimes{}, sdpx.TBCPParams{}, sdpx.TimeZones{},
	sdpx.Timing{}, sdpx.MCPTTParams{}, sdpx.Error{},
	tbcp.Packet{}, tbcp.Frame{}, tbcp.FieldID(0), tbcp.Timestamp(0), tbcp.Error{}, mbcp.Packet{}, layer.Floor{},
	mcptt.Packet{}, mcptt.FieldID(0), mcptt.Type(0), mcptt.Indicator(0), mcptt.Error{}, info.Document{}, info.Value{}, info.Error{},
	resourcelists.Document{}, resourcelists.Kind(0), resourcelists.CopyControl(0), resourcelists.Error{},
	msrp.Frame{}, msrp.CPIM{}, msrp.Framer{}, msrp.Assembler{}, msrp.Headers{}, msrp.Path{}, msrp.ByteRange{}, msrp.ReportOption(0), msrp.Error{},
	lint.Linter{}, lint.Finding{}, lint.Severity(0), lint.Transport(0),
}

var texts = []string{"", "a", "97", "sip", "a\r\nb", "\"", ";x=\"", "\xff", "sip:a@b", "AMR/8000", sipText, fragText, sdpText, floorText, listText, mcpttText, infoText, msrpText, cpimText}

// caller makes arguments at random. It passes no nil pointer, and assigns only
// exported fields.
type caller struct{ *rand.Rand }

func (c caller) fill(v reflect.Value) {
	switch t := v.Type(); {
	case !v.CanSet():
	case t.Kind() == reflect.Bool:
		v.SetBool(c.IntN(2) == 0)
	case v.CanInt():
		v.SetInt([]int64{-1, 0, 1, 2, 200, 1 << 40}[c.IntN(6)])
	case v.CanUint():
		v.SetUint(c.Uint64() >> []int{0, 57, 60, 64}[c.IntN(4)])
	case t.Kind() == reflect.String, t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]():
		v.Set(reflect.ValueOf(texts[c.IntN(len(texts))]).Convert(t))
	case t.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(t, c.IntN(3), 2))
		for _, item := range v.Seq2() {
			c.fill(item)
		}
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		c.fill(v.Elem())
	case t.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			if c.IntN(2) == 0 {
				c.fill(field)
			}
		}
	case t.Kind() == reflect.Func:
		v.Set(reflect.MakeFunc(t, func([]reflect.Value) []reflect.Value { return []reflect.Value{reflect.ValueOf(c.IntN(4) > 0)} }))
	case t == reflect.TypeFor[sipmsg.Value]():
		value := reflect.New(reflect.TypeOf(headerValues[c.IntN(len(headerValues))]))
		c.fill(value.Elem())
		v.Set(value)
	}
}

// call calls a function, and runs any iterator that it returns.
func (c caller) call(function reflect.Value) {
	var args []reflect.Value
	for t := range function.Type().Ins() {
		arg := reflect.New(t).Elem()
		if c.fill(arg); t.Kind() == reflect.Interface && arg.IsNil() {
			return // one of gopacket's
		}
		args = append(args, arg)
	}
	call := function.Call
	if function.Type().IsVariadic() {
		call = function.CallSlice
	}
	for _, result := range call(args) {
		if result.Kind() == reflect.Func {
			c.call(result)
		}
	}
}

// Each run starts from a zero value, and calls methods and assigns fields in any
// order, with arguments that mostly make no sense.
func TestMisuseDoesNotPanic(t *testing.T) {
	for _, zero := range append(otherValues, headerValues...) {
		c := caller{rand.New(rand.NewPCG(4, 26))}
		pointer := reflect.PointerTo(reflect.TypeOf(zero))
		for range 20 * pointer.NumMethod() {
			if steps, failure := c.misuse(reflect.New(pointer.Elem())); failure != nil {
				t.Errorf("%T: %s: %v", zero, steps, failure)
				break
			}
		}
	}
}

func (c caller) misuse(value reflect.Value) (steps []string, failure any) {
	defer func() { failure = recover() }()
	if parser, ok := value.Interface().(interface{ Parse([]byte) error }); ok && c.IntN(3) > 0 {
		for _, i := range c.Perm(len(texts)) {
			if parser.Parse([]byte(texts[i])) == nil {
				steps = append(steps, fmt.Sprintf("Parse(%.12q)", texts[i]))
				break
			}
		}
	}
	for range 12 {
		if c.IntN(8) == 0 {
			steps = append(steps, "assign")
			c.fill(value.Elem())
		}
		i := c.IntN(value.NumMethod())
		steps = append(steps, value.Type().Method(i).Name)
		c.call(value.Method(i))
	}
	return steps, nil
}
