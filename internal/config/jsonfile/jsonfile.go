// Package jsonfile reads JSON files that people edit, and names the line and key
// of each mistake.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/pocwire/pocwire/internal/config/schema"
)

// maxSize stops a capture that was named by mistake from being read whole.
const maxSize = 32 << 20

// File is a file that has been read.
type File struct {
	path string
	text []byte
}

// Read decodes the file at path into value, if it fits the named schema.
func Read(path string, name schema.Name, value any) (*File, error) {
	data, err := readAll(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the %s: %w", name, err)
	}
	f := &File{path: path}
	if f.text, _, err = transform.Bytes(decoderFor(data), data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	document, err := f.parse()
	if err != nil {
		return nil, err
	}
	if err := f.validate(name, document); err != nil {
		return nil, err
	}
	return f, json.Unmarshal(f.text, value)
}

func readAll(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if len(data) > maxSize {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, maxSize>>20)
	}
	return data, err
}

// decoderFor goes by the byte-order mark, or else by the zero bytes of the first
// character, which in JSON is ASCII.
func decoderFor(data []byte) transform.Transformer {
	switch {
	case len(data) < 4:
		return unicode.BOMOverride(transform.Nop)
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewDecoder()
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.BOMOverride(transform.Nop)
}

func (f *File) parse() (document any, err error) {
	if bytes.IndexByte(f.text, 0) >= 0 {
		return nil, fmt.Errorf("%s: expected JSON, not binary data", f.path)
	}
	for at := 0; at < len(f.text); {
		r, size := utf8.DecodeRune(f.text[at:])
		if r == utf8.RuneError && size == 1 {
			return nil, f.errorAt(at, fmt.Sprintf("byte 0x%02x is not UTF-8: save the file as UTF-8", f.text[at]))
		}
		at += size
	}
	if len(bytes.TrimSpace(f.text)) == 0 {
		return nil, f.errorAt(0, `the file is empty; expected an object such as {"version": 1}`)
	}
	if err := json.Unmarshal(f.text, &document); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, f.syntaxError(syntax)
		}
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	return document, f.findRepeatedKey()
}

func (f *File) syntaxError(err *json.SyntaxError) error {
	at := max(int(err.Offset)-1, 0)
	before, rest := bytes.TrimSpace(f.text[:at]), f.text[at:]
	found, _ := utf8.DecodeRune(rest)
	text := err.Error()
	switch {
	case strings.Contains(text, "unexpected end"):
		text = "the file ends before its last bracket is closed"
	case strings.Contains(text, "escape"):
		text = `a backslash must be doubled in JSON; a path may use / instead`
	case (found == '}' || found == ']') && bytes.HasSuffix(before, []byte(",")):
		at, text = bytes.LastIndexByte(f.text[:at], ','), "JSON allows no comma before "+string(found)
	case found == '/' || found == '#':
		text = "JSON allows no comments"
	case strings.ContainsRune("'“”„‘’", found):
		text = `JSON takes straight double quotes ("), not ` + string(found)
	case found >= utf8.RuneSelf:
		text = fmt.Sprintf("unexpected character %#U", found)
	}
	return f.errorAt(at, text)
}

// findRepeatedKey refuses a key whose second value would silently win.
func (f *File) findRepeatedKey() (err error) {
	seen := map[string]bool{}
	f.walk(func(keys []string, offset int) {
		path := strings.Join(keys, "\x00")
		if seen[path] && err == nil && len(keys) > 0 && path != "" {
			err = f.errorAt(offset, describe(keys)+" is given twice")
		}
		seen[path] = true
	})
	return err
}

// walk visits each value of a well-formed file, with the keys that lead to it.
func (f *File) walk(visit func(keys []string, offset int)) {
	decoder := json.NewDecoder(bytes.NewReader(f.text))
	var value func(keys []string)
	value = func(keys []string) {
		token, _ := decoder.Token()
		visit(keys, int(decoder.InputOffset())-1)
		if _, nests := token.(json.Delim); !nests {
			return
		}
		for i := 0; decoder.More(); i++ {
			key := strconv.Itoa(i)
			if token == json.Delim('{') {
				name, _ := decoder.Token()
				key, _ = name.(string)
			}
			value(append(keys, key))
		}
		_, _ = decoder.Token()
	}
	value(nil)
}

// Mistake returns an error about the value that keys lead to.
func (f *File) Mistake(text string, keys ...string) error {
	offset := 0
	f.walk(func(at []string, found int) {
		if slices.Equal(at, keys) {
			offset = found
		}
	})
	if len(keys) > 0 {
		text = describe(keys) + ": " + text
	}
	return f.errorAt(offset, text)
}

func (f *File) errorAt(offset int, text string) error {
	return fmt.Errorf("%s:%d: %s", f.path, 1+bytes.Count(f.text[:offset], []byte("\n")), text)
}

// describe writes keys as findings[2]["rule"].
func describe(keys []string) string {
	text := keys[0]
	for _, key := range keys[1:] {
		if _, err := strconv.Atoi(key); err != nil {
			key = strconv.Quote(key)
		}
		text += "[" + key + "]"
	}
	return text
}
