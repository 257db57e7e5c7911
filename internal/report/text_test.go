package report

import (
	"bytes"
	"io"
	"net/netip"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
)

func TestTextGroupsTheSameFaultOfOneSender(t *testing.T) {
	var findings []model.Finding
	for frame := 1; frame <= 11; frame++ {
		findings = append(findings, finding(frame, model.Error))
	}
	findings[1].Src = netip.MustParseAddrPort("192.0.2.10:40000")
	findings[8].Src = netip.MustParseAddrPort("192.0.2.11:5060")
	findings[9].Message = "the ACK has no CSeq"
	findings[10].Field = "RAck"
	for all, shown := range map[bool]int{false: 4, true: 11} {
		out := render(t, NewText, Options{All: all}, readWell, only(findings...))
		expect(t, out, "Found 11 errors")
		if strings.Count(out, ": error: ") != shown {
			t.Errorf("want %d findings in\n%s", shown, out)
		}
		if !all {
			expect(t, out, "8 times from this sender: also at frame 2, frame 3, frame 4, frame 5, frame 6 and 2 more")
		}
	}
}

func TestTextSaysWhatItLeavesOut(t *testing.T) {
	out := render(t, NewText, Options{}, readWell, func(sink model.Sink) {
		for i := range maxGroups + 3 {
			f := finding(i, model.Warning)
			f.Src = netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, 0, byte(i)}), 5060)
			sink.Finding(f)
			sink.Session(session("words"))
		}
		sink.Finding(finding(99, model.Note))
	})
	expect(t, out, "3 more findings of dialog/ack-cseq-differs not shown", "13 more PoC sessions not shown", "23 warnings and 1 note (--notes lists them)")
}

func TestAnInputThatFailsMidwayIsNotClean(t *testing.T) {
	in := readWell
	in.Err = io.ErrUnexpectedEOF
	expect(t, render(t, NewText, Options{}, in, only()), "not checked to its end", "no notes in what was read", "Some traffic was not checked")
}

func TestLiveReportsWriteAFindingAtOnce(t *testing.T) {
	for _, f := range []format{NewText, NewJSON} {
		var out bytes.Buffer
		f(&out, Options{Live: true}).Begin([]string{"-"}).Finding(finding(1, model.Warning))
		expect(t, out.String(), "the ACK has CSeq 1")
	}
}

func TestUnderlineStaysUnderItsFault(t *testing.T) {
	long := strings.Repeat("x", 100)
	for _, before := range []string{"", "To: 界é\t\x1b\xff", long} {
		f := finding(1, model.Error)
		f.Excerpt = model.Excerpt{Text: before + "FAULT" + long, Start: len(before), End: len(before) + len("FAULT")}
		lines := strings.Split(render(t, NewText, Options{Width: 60}, readWell, only(f)), "\n")
		lead, _, found := strings.Cut(lines[2], "FAULT")
		if !found || inert.Width(lines[2]) > 60 || len(lines[3]) != inert.Width(lead)+5 || strings.Count(lines[3], "^") != 5 {
			t.Errorf("got\n%s\n%s", lines[2], lines[3])
		}
	}
}
