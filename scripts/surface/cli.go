package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	commandInHelp = regexp.MustCompile(`(?m)^  ([a-z]+)  +\S`)
	flagInHelp    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`)
)

// commandLine builds poclint and asks it what it offers.
func commandLine(checkout string) ([]string, error) {
	dir, err := os.MkdirTemp("", "surface")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "poclint.exe")
	if _, err := output(checkout, "go", "build", "-o", program, "./cmd/poclint"); err != nil {
		return nil, err
	}
	l := &lister{program: program, dir: checkout}
	l.commands()
	l.rules()
	for _, name := range []string{"config", "baseline", "report", "rules", "message"} {
		for _, schema := range l.documents("schema", name) {
			l.schema("schema "+name+" ", schema, schema, nil)
		}
	}
	// A schema may name a member that is no longer written.
	for _, command := range []string{"check", "decode"} {
		for _, document := range l.documents(command, "--format", "json", "examples/faulty.pcap") {
			l.members("output "+command+" ", document)
		}
	}
	return l.lines, l.err
}

// lister gathers lines, and keeps the first error.
type lister struct {
	program, dir string
	lines        []string
	err          error
}

func (l *lister) run(args ...string) []byte {
	out, err := output(l.dir, l.program, args...)
	if l.err == nil {
		l.err = err
	}
	return out
}

func (l *lister) documents(args ...string) (documents []map[string]any) {
	for decoder := json.NewDecoder(bytes.NewReader(l.run(args...))); l.err == nil && decoder.More(); {
		var document map[string]any
		l.err = decoder.Decode(&document)
		documents = append(documents, document)
	}
	return documents
}

func (l *lister) commands() {
	help := string(l.run("--help"))
	l.flags("poclint", help)
	for _, match := range commandInHelp.FindAllStringSubmatch(help, -1) {
		l.flags("poclint "+match[1], string(l.run(match[1], "--help")))
	}
}

func (l *lister) flags(command, help string) {
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, match := range flagInHelp.FindAllStringSubmatch(flags, -1) {
		for _, flag := range match[1:] {
			if flag != "" {
				l.lines = append(l.lines, "flag "+command+" "+flag)
			}
		}
	}
}

func (l *lister) rules() {
	for _, document := range l.documents("rules", "--format", "json") {
		l.members("output rules ", document)
		rules, _ := document["rules"].([]any)
		for _, rule := range rules {
			members, _ := rule.(map[string]any)
			l.lines = append(l.lines, fmt.Sprint("rule ", members["id"]))
		}
	}
}

// members lists the path and JSON type of everything in a value.
func (l *lister) members(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, member := range value {
			l.members(path+"."+name, member)
		}
	case []any:
		for _, item := range value {
			l.members(path+"[]", item)
		}
	default:
		l.lines = append(l.lines, fmt.Sprintf("%s %T", path, value))
	}
}

// schema lists the members and fixed values that a JSON Schema allows. Within is
// the chain of references being followed, which ends a recursive definition.
func (l *lister) schema(path string, root map[string]any, node any, within []string) {
	if choices, ok := node.([]any); ok {
		for _, choice := range choices {
			l.schema(path, root, choice, within)
		}
		return
	}
	keywords, _ := node.(map[string]any)
	for keyword, value := range keywords {
		switch keyword {
		case "properties":
			properties, _ := value.(map[string]any)
			for name, property := range properties {
				l.lines = append(l.lines, path+"."+name)
				l.schema(path+"."+name, root, property, within)
			}
		case "enum":
			values, _ := value.([]any)
			for _, allowed := range values {
				l.lines = append(l.lines, fmt.Sprint(path, " = ", allowed))
			}
		case "items", "additionalProperties":
			l.schema(path+"[]", root, value, within)
		case "allOf", "anyOf", "oneOf", "then", "else":
			l.schema(path, root, value, within)
		case "$ref":
			name := strings.TrimPrefix(fmt.Sprint(value), "#/$defs/")
			if definitions, _ := root["$defs"].(map[string]any); !slices.Contains(within, name) {
				l.schema(path, root, definitions[name], append(within, name))
			}
		}
	}
}
