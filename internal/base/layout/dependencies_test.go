package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

const module = "github.com/pocwire/pocwire"

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, "go"), append([]string{"list"}, args...)...)
	cmd.Dir = testenv.Root(t)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v", cmd, err)
	}
	return slices.Compact(slices.Sorted(strings.FieldsSeq(string(out))))
}

// That leaves out gopacket, cobra, pion and jsonschema, and whatever comes later.
func TestLibrariesImportOnlyTheCharsetModules(t *testing.T) {
	modules := func(packages ...string) []string {
		return goList(t, append([]string{"-deps", "-f", "{{with .Module}}{{.Path}}{{end}}"}, packages...)...)
	}
	if got := modules("./sipmsg", "./sipfrag", "./sdpx", "./tbcp", "./mbcp", "./mcptt", "./msrp"); !slices.Equal(got, []string{module}) {
		t.Errorf("these codecs need %q", got)
	}
	if got := modules("./resourcelists", "./lint"); !slices.Equal(got, []string{module, "golang.org/x/net", "golang.org/x/text"}) {
		t.Errorf("resourcelists and lint need %q", got)
	}
}

func TestLoopbackUsesOnlyPublicPackages(t *testing.T) {
	for _, path := range goList(t, "-f", `{{join .Imports " "}}`, "./examples/loopback") {
		if strings.HasPrefix(path, module+"/internal") {
			t.Errorf("it imports %s", path)
		}
	}
}
