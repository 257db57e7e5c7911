package input_test

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// TestTsharkReadsTheSameLayouts shows that the packets of these tests are not
// merely what the reader expects.
func TestTsharkReadsTheSameLayouts(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	// tshark takes these only when it is told to, and netfilter only in the file's byte order.
	unknown := []string{"GTP-U on another port", "VXLAN on another port", "MPLS pseudowire", "no control word", "netfilter"}
	plain := udp(alice, withPort(bob, 5060), invite)
	cases := map[string]link{
		"SCTP":        {linkRaw, func([]byte) []byte { return sctp(alice, withPort(bob, 5060), sctpData(1, 3, 0, invite)) }},
		"SCTP I-DATA": {linkRaw, func([]byte) []byte { return sctp(alice, withPort(bob, 5060), interleaved(2, 3, 1, 0, invite)) }},
		"SCTP in UDP": {linkRaw, func([]byte) []byte {
			return inUDP(9899, sctp(alice, withPort(bob, 5060), sctpData(3, 3, 0, invite))[20:])
		}},
		"exported PDU": {252, func([]byte) []byte { return exportedPDU("sip\x00", invite) }},
	}
	maps.Copy(cases, links)
	for name, wrap := range tunnels {
		cases[name] = link{linkRaw, wrap}
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(cases)), func(name string) bool { return slices.Contains(unknown, name) })
	block := func(kind uint32, parts ...any) []byte {
		body := pack(parts...)
		body = append(body, make([]byte, -len(body)&3)...)
		return pack(kind, uint32(len(body)+12), body, uint32(len(body)+12))
	}
	file := block(0x0a0d0d0a, "\x1a\x2b\x3c\x4d\x00\x01\x00\x00", int64(-1))
	for i, name := range names {
		data := cases[name].wrap(plain)
		file = slices.Concat(file, block(1, uint16(cases[name].number), uint16(0), uint32(0)),
			block(6, uint32(i), uint64(1), uint32(len(data)), uint32(len(data)), data))
	}
	read(t, file).want(t, nil, slices.Repeat([]string{invite}, len(names))...)

	cmd := exec.CommandContext(t.Context(), tshark, "-r", "-", "-o", "esp.enable_null_encryption_decode_heuristic:TRUE",
		"-T", "fields", "-e", "frame.number", "-e", "sip.Method")
	cmd.Stdin = bytes.NewReader(file)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(out), "\n")
	for i, name := range names {
		if !slices.Contains(lines, fmt.Sprint(i+1, "\tINVITE")) {
			t.Errorf("tshark finds no INVITE in %s", name)
		}
	}
}
