package main

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pocwire/pocwire/internal/config/schema"
)

// expectValid is "valid KIND FILE": the file holds nothing that a terminal acts on,
// and is text, xml, json, or JSON that fits the schema of that name.
func expectValid(ts *testscript.TestScript, _ bool, args []string) {
	kind, text := args[0], ts.ReadFile(args[1])
	if text == "" || !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
		ts.Fatalf("empty or not inert: %q", text)
	}
	switch kind {
	case "text":
	case "xml":
		for decoder := xml.NewDecoder(strings.NewReader(text)); ; {
			_, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				return
			}
			ts.Check(err)
		}
	default:
		var document any
		ts.Check(json.Unmarshal([]byte(text), &document))
		if kind != "json" {
			s, err := schema.Name(kind).Compile()
			ts.Check(err)
			ts.Check(s.Validate(document))
		}
	}
}

// writeHead is "head N IN OUT": the first N bytes of a file, or all but -N.
func writeHead(ts *testscript.TestScript, _ bool, args []string) {
	n, err := strconv.Atoi(args[0])
	ts.Check(err)
	data := ts.ReadFile(args[1])
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(data[:(len(data)+n)%len(data)]), 0o600))
}
