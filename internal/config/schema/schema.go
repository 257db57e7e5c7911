// Package schema holds the JSON Schemas of poclint's files and reports.
package schema

import (
	"bytes"
	"embed"
	"fmt"
	"io"

	"github.com/santhosh-tekuri/jsonschema/v5"
)

//go:embed *.schema.json
var files embed.FS

// Name is one of the schemas.
type Name string

// The schemas.
const (
	Config   Name = "config"
	Baseline Name = "baseline"
	Report   Name = "report"
	Rules    Name = "rules"
)

// Text returns the schema as it is published.
func (n Name) Text() ([]byte, error) { return files.ReadFile(string(n) + ".schema.json") }

// Compile returns a validator. It loads nothing from a file or the network.
func (n Name) Compile() (*jsonschema.Schema, error) {
	text, err := n.Text()
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	compiler.LoadURL = func(url string) (io.ReadCloser, error) { return nil, fmt.Errorf("%s is not an embedded schema", url) }
	url := "embedded:///" + string(n)
	if err := compiler.AddResource(url, bytes.NewReader(text)); err != nil {
		return nil, err
	}
	return compiler.Compile(url)
}
