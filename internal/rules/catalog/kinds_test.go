package catalog

import (
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// eachKindOnce plants each kind of fault of a codec in a sound message, and
// expects one rule to report it. Parsing never yields the kinds in unparsed.
func eachKindOnce[K interface {
	~uint8
	error
}](t *testing.T, in model.Message, plant func(*decode.Message, K), unparsed ...K) {
	t.Helper()
	for kind := K(1); kind != 0; kind++ {
		if named := strings.Count(kind.Error(), " ") > 1; !named || slices.Contains(unparsed, kind) {
			continue
		}
		var m decode.Message
		m.Decode(&in)
		plant(&m, kind)
		if len(m.Parts) > 0 {
			m.Parts[0].Faulty = true
		}
		c := rules.NewRunner(0)
		c.Message = &m
		for _, r := range All() {
			onFloor := m.Protocol == model.Floor && r.On.Messages == rules.FloorDatagrams
			if (r.On.Faulty || r.On.Messages == 0) && (onFloor || r.On.Part != 0) {
				c.Run([]*rules.Rule{&r}, rules.PoC)
			}
		}
		if len(c.Drafts) != 1 {
			t.Errorf("%d findings for the fault %q", len(c.Drafts), kind.Error())
		}
	}
}

func kindsBetween(first, last sipmsg.ErrorKind) (kinds []sipmsg.ErrorKind) {
	for kind := first; kind <= last; kind++ {
		kinds = append(kinds, kind)
	}
	return kinds
}

func TestEachSDPFaultHasOneRule(t *testing.T) {
	eachKindOnce(t, model.Message{Protocol: model.SDP, Data: []byte("v=0\r\n")}, func(m *decode.Message, kind sdpx.ErrorKind) {
		m.Parts[0].SDPFaults = []sdpx.Error{{Kind: kind, Length: 1}}
	}, sdpx.ErrNotAcceptable)
}

func TestEachListFaultHasOneRule(t *testing.T) {
	in := model.Message{Protocol: model.ResourceList, Data: []byte("<resource-lists/>")}
	eachKindOnce(t, in, func(m *decode.Message, kind resourcelists.ErrorKind) {
		m.Parts[0].ListFaults = []resourcelists.Error{{Kind: kind, Length: 1}}
	}, resourcelists.ErrValue)
}

func TestEachSipfragFaultHasOneRule(t *testing.T) {
	const text = "SIP/2.0 200 OK\r\nTo: <sip:a@b>\r\n"
	for _, offset := range []int{0, strings.Index(text, "To")} {
		eachKindOnce(t, model.Message{Protocol: model.Sipfrag, Data: []byte(text)}, func(m *decode.Message, kind sipmsg.ErrorKind) {
			m.Parts[0].FragmentFaults = []sipmsg.Error{{Kind: kind, Offset: offset, Length: 1}}
		}, kindsBetween(sipmsg.ErrBoundary, sipmsg.ErrTooManyHops)...)
	}
}

func TestEachMultipartFaultHasOneRule(t *testing.T) {
	const text = "SIP/2.0 200 OK\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n--b\r\n\r\n--b--"
	eachKindOnce(t, model.Message{Data: []byte(text)}, func(m *decode.Message, kind sipmsg.ErrorKind) {
		m.Faults = []sipmsg.Error{{Kind: kind, Offset: len(text) - 1, Length: 1}}
	}, kindsBetween(sipmsg.ErrMissing, sipmsg.ErrTooManyHops)...)
}

func TestEachFloorFaultHasOneRule(t *testing.T) {
	idle := []byte("\x85\xcc\x00\x02\x00\x00\x00\x02PoC1")
	eachKindOnce(t, model.Message{Protocol: model.Datagram, Data: idle}, func(m *decode.Message, kind tbcp.ErrorKind) {
		m.FloorFaults = []dialect.TBCPFault{{Error: tbcp.Error{Kind: kind, Offset: 2, Length: 2}, Frame: tbcp.Frame{Data: idle}}}
	}, tbcp.ErrNotFloor, tbcp.ErrTooLong, tbcp.ErrRange)
}
