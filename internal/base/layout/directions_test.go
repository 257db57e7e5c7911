package layout

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// mayImport lists, for each part of internal/, the other parts that it may
// import besides base and its own subfolders. The most specific key applies.
// "codecs" stands for the public codec packages.
var mayImport = map[string][]string{
	"base":           {},
	"model":          {},
	"input":          {"model", "codecs"},
	"decode":         {"model", "codecs"},
	"track":          {"model", "codecs", "decode"},
	"rules":          {"model", "codecs", "decode", "track"},
	"rules/ruletest": {"model", "rules", "engine"},
	"engine":         {"model", "codecs", "decode", "track", "rules"},
	"engine/run":     {"model", "input", "engine"},
	// Reports describe the rules, but parse and track nothing.
	"report":          {"model", "rules/catalog"},
	"report/baseline": {"model", "config/jsonfile", "config/schema"},
	// Only tests import this one.
	"report/ladder/laddertest": {"model", "report", "engine", "rules"},
	"convert":                  {"model", "codecs", "input", "decode", "engine", "report/mask"},
	"config":                   {"model", "engine", "rules/catalog", "report/filter"},
}

func within(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

func TestInternalHasOnlyItsTenFolders(t *testing.T) {
	entries, err := os.ReadDir(filepath.Join(testenv.Root(t), "internal"))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if _, known := mayImport[entry.Name()]; !known {
			t.Errorf("internal/%s is none of the stages in docs/architecture.md", entry.Name())
		}
	}
}

func TestImportsFollowTheDataFlow(t *testing.T) {
	edges := goList(t, "-f", `{{$from := .ImportPath}}{{range .Imports}}{{$from}}>{{.}} {{end}}`, "./...")
	for _, edge := range edges {
		from, to, _ := strings.Cut(edge, ">")
		to, own := strings.CutPrefix(to, module+"/")
		if from = strings.TrimPrefix(from, module+"/"); own && !allowed(from, to) {
			t.Errorf("%s imports %s", from, to)
		}
	}
}

func allowed(from, to string) bool {
	if within(to, "internal/base") {
		return true
	}
	from, internal := strings.CutPrefix(from, "internal/")
	if !internal {
		return !isCodec(from) || isCodec(to)
	}
	if isCodec(to) {
		to = "codecs"
	}
	part := ""
	for key := range mayImport {
		if within(from, key) && len(key) > len(part) {
			part = key
		}
	}
	to = strings.TrimPrefix(to, "internal/")
	return within(to, part) || slices.ContainsFunc(mayImport[part], func(folder string) bool { return within(to, folder) })
}

func isCodec(path string) bool {
	top, _, _ := strings.Cut(path, "/")
	return !slices.Contains([]string{"internal", "lint", "cmd", "fuzz", "examples", "scripts"}, top)
}

func TestDirectionsRefuseWhatFlowsBackwards(t *testing.T) {
	for _, edge := range [][2]string{
		{"sipmsg", "internal/model"},
		{"internal/base/view", "sipmsg"},
		{"internal/input", "internal/engine"},
		{"internal/track/sip", "internal/rules"},
		{"internal/report", "internal/decode"},
		{"internal/report/ladder", "internal/track/sip"},
		{"internal/report/html", "tbcp"},
		{"internal/report/html", "internal/rules"},
		{"internal/report/baseline", "sipmsg"},
		{"internal/engine", "internal/input"},
	} {
		if allowed(edge[0], edge[1]) {
			t.Errorf("%s may import %s", edge[0], edge[1])
		}
	}
}
