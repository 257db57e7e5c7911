package main

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"poclint": main}) }

// TestScripts runs testdata/*.txtar. With UPDATE_SCRIPTS=1, a failing cmp
// rewrites the expected file in its script.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata",
		UpdateScripts: os.Getenv("UPDATE_SCRIPTS") != "",
		Setup: func(env *testscript.Env) error {
			// Under -race, each run would otherwise wait a second before it exits.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Setenv("EXAMPLES", filepath.Join(testenv.Root(t), "examples"))
			env.Setenv("RELEASED", filepath.Join(testenv.Root(t), "cmd", "poclint", "testdata", "released"))
			env.Setenv("HOSTILE", "a\x1b[2J\u009b\u202e<b>]]>\n::error::.pcap")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"pcap":   writePcap,
			"status": expectStatus,
			"valid":  expectValid,
			"head":   writeHead,
		},
	})
}

// expectStatus is "status N PROGRAM ARG...": exec, with this exit status.
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// writePcap is one of these, in the format of package example:
//
//	pcap OUT failing|passing RULE [FILE]    a rule's example
//	pcap OUT use FLOW [STEP...]             steps of a flow
//
// FILE holds flows and examples of the script's own, beside those of the rules.
func writePcap(ts *testscript.TestScript, _ bool, args []string) {
	own, form, id := "", args[1], args[2]
	if form == "use" {
		own, id = "rule script\n"+strings.Join(args[1:], " "), "script"
	} else if len(args) > 3 {
		own = ts.ReadFile(args[3])
	}
	files := ruleExamples(ts)
	files["script/own.txt"] = &fstest.MapFile{Data: []byte(own)}
	library, err := example.Load(files)
	ts.Check(err)
	e, ok := library.Examples[id]
	if !ok {
		ts.Fatalf("no example of %s", id)
	}
	steps := e.Failing
	if form == "passing" {
		steps = e.Passing
	}
	messages, err := example.Traffic(steps)
	ts.Check(err)
	var file bytes.Buffer
	w, err := pcapwrite.NewWriter(&file)
	ts.Check(err)
	for i := range messages {
		if messages[i].Protocol != model.Gap {
			ts.Check(w.Write(&messages[i]))
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o600))
}

func ruleExamples(ts *testscript.TestScript) fstest.MapFS {
	files := fstest.MapFS{}
	names, err := fs.Glob(rules.Examples, "*/*.txt")
	ts.Check(err)
	for _, name := range names {
		data, err := rules.Examples.ReadFile(name)
		ts.Check(err)
		files[name] = &fstest.MapFile{Data: data}
	}
	return files
}
