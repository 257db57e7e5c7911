package input_test

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
)

func TestSharedManifests(t *testing.T) {
	manifests := append(testenv.Shared(t, "cases/*/manifest.tsv"), testenv.Shared(t, "samples/captures/manifest.tsv")...)
	for _, manifest := range manifests {
		rows := strings.Split(strings.TrimSpace(string(testenv.ReadFile(t, manifest))), "\n")
		for _, line := range rows[1:] {
			row := map[string]string{}
			for i, value := range strings.Split(line, "\t") {
				row[strings.Split(rows[0], "\t")[i]] = value
			}
			if strings.Contains(row["file"], ".pcap") {
				compareWithManifest(t, filepath.Join(filepath.Dir(manifest), row["file"]), row)
			}
		}
	}
}

func compareWithManifest(t *testing.T, path string, row map[string]string) {
	got := read(t, testenv.ReadFile(t, path))
	counts := map[string]int{"frames": got.stats.Frames}
	for _, m := range got.messages {
		switch {
		case m.Protocol == model.SIP:
			counts["sip_messages"]++
		case m.Protocol == model.Datagram && m.Data[0]>>6 == 2 && bytes.Contains(m.Data, []byte("PoC1")):
			counts["floor_messages"]++
		}
	}
	// Only TLS, and what a file is named for lacking, may go unread.
	delete(got.skipped, model.SkipEncrypted)
	if lacks := regexp.MustCompile("filtered|snap|missing-fragment").MatchString(row["file"]); lacks != (len(got.skipped) > 0) {
		t.Errorf("%s: skipped %v", path, got.skipped)
	}
	columns := []string{"frames", "sip_messages"}
	if strings.Contains(path, "carriers") {
		columns = append(columns, "floor_messages")
	}
	for _, column := range columns {
		number, atLeast := strings.CutSuffix(row[column], "+")
		want, err := strconv.Atoi(number)
		// Where a case has a fault, "frames" is the place of that fault.
		if err != nil || column == "frames" && row["licence"] == "" {
			continue
		}
		if counts[column] < want || counts[column] > want && !atLeast {
			t.Errorf("%s: %d %s, want %s", path, counts[column], column, row[column])
		}
	}
}
