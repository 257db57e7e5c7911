package main

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/pion/rtcp"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/tbcp"
)

// FuzzPionAgrees is a property of fuzz/tbcp. It stands in this module because
// the main one does not require pion/rtcp.
func FuzzPionAgrees(f *testing.F) {
	seeds, _ := filepath.Glob("../fuzz/tbcp/corpus/*")
	if len(seeds) == 0 {
		f.Fatal("fuzz/tbcp has no corpus")
	}
	for _, path := range seeds {
		f.Add(testenv.ReadFile(f, path))
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		for frame := range tbcp.Frames(datagram) {
			var p tbcp.Packet
			var app rtcp.ApplicationDefined
			if p.ParseFrame(frame) != nil || p.Validate() != nil || app.Unmarshal(frame.Data) != nil {
				continue
			}
			if app.SubType != uint8(p.Subtype()) || app.SSRC != p.SSRC || !bytes.Equal(app.Data, p.Body()) {
				t.Errorf("pion/rtcp reads %v, we read %v", app, &p)
			}
		}
	})
}
