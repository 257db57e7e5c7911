package tbcp_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/tbcp"
)

func ExamplePacket_Draft() {
	var p tbcp.Packet
	if err := p.Parse([]byte("\x81\xcc\x00\x03ssrcPoC1\x00\x1e\x00\x00")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.StopTalking, "s, in the", p.Draft())
	// Output: 30 s, in the draft layout of October 2005, without field IDs
}

func TestDrafts(t *testing.T) {
	for _, c := range []struct {
		hex, values string
		draft       tbcp.Draft
		fault       tbcp.ErrorKind
	}{
		{"81cc0002" + head, "Granted ssrc=0x00000007 stop-talking=0", tbcp.DraftEmptyGranted, tbcp.ErrNoTimer},
		{"81cc0003" + head + "012c0000", "Granted ssrc=0x00000007 stop-talking=300", tbcp.DraftBareTimer, tbcp.ErrDraftLayout},
		{"81cc0004" + head + "ffff0000 00030000", "Granted ssrc=0x00000007 stop-talking=65535 participants=3", tbcp.DraftBareTimer, tbcp.ErrDraftLayout},
		{"82cc0005" + head + "0105 7369703a61 0201 41 0000", `Taken ssrc=0x00000007 uri="sip:a" name="A"`, tbcp.DraftTakenWithoutSSRC, tbcp.ErrDraftLayout},
		{"80cc0003" + head + "01030200", "Request ssrc=0x00000007 rest=01030200", tbcp.DraftRequestOptions, tbcp.ErrDraftLayout},
		{"80cc0005" + head + "020a 0000000100000002 0000", "Request ssrc=0x00000007 rest=020a00000001000000020000", tbcp.DraftRequestOptions, tbcp.ErrDraftLayout},
		// These only resemble a draft.
		{"81cc0004" + head + "65040000 001e0000", "Granted ssrc=0x00000007 stop-talking=0 field-101=0000001e", tbcp.NoDraft, tbcp.ErrFieldLength},
		{"82cc0004" + head + "01020304 00000000", "Taken ssrc=0x00000007 talker=0x01020304", tbcp.NoDraft, tbcp.ErrNoCNAME},
		{"82cc0004" + head + "01400304 00000000", "Taken ssrc=0x00000007 talker=0x01400304", tbcp.NoDraft, tbcp.ErrNoCNAME},
	} {
		var p tbcp.Packet
		data := unhex(t, c.hex)
		if err := p.Parse(data); err != nil {
			t.Fatal(err)
		}
		faults := slices.Collect(p.Errors())
		if p.String() != c.values || p.Draft() != c.draft || len(faults) != 1 || faults[0].Kind != c.fault {
			t.Errorf("%s gives %v in the %v, with %v", c.hex, &p, p.Draft(), faults)
		}
		out := make([]byte, 0, len(data))
		allocations := testing.AllocsPerRun(5, func() {
			_ = p.Parse(data)
			out, _ = p.Append(out[:0])
		})
		if allocations != 0 || !bytes.Equal(out, data) {
			t.Errorf("%s comes back as %x, with %v allocations", c.hex, out, allocations)
		}
		if err := p.ParseFinal(data); err != nil || p.Draft() != tbcp.NoDraft || errors.Is(p.Validate(), tbcp.ErrDraftLayout) {
			t.Errorf("%s: ParseFinal reads the %v (%v)", c.hex, p.Draft(), err)
		}
		if out, _ = p.Append(nil); !bytes.Equal(out, data) {
			t.Errorf("%s comes back from ParseFinal as %x", c.hex, out)
		}
	}
}

func TestEditedDraftGetsTheFinalLayout(t *testing.T) {
	var p tbcp.Packet
	if err := p.Parse(unhex(t, "81cc0004"+head+"001e0000 00030000")); err != nil {
		t.Fatal(err)
	}
	p.StopTalking = 5
	if out, err := p.Append(nil); !bytes.Equal(out, unhex(t, "81cc0004"+head+"65020005 64020003")) {
		t.Errorf("got %x, %v", out, err)
	}
}
