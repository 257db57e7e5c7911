package jsonl

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/santhosh-tekuri/jsonschema/v5"
)

// Schema is the JSON Schema of a line.
//
//go:embed schema.json
var Schema string

var compiled = sync.OnceValue(func() *jsonschema.Schema { return jsonschema.MustCompileString("urn:pocwire:message:1", Schema) })

// maxNesting is above what the limits on multipart and XML let Decode write.
const maxNesting = 200

// Parse reads and validates one record. Its error is a *Remark.
func Parse(record []byte) (*Line, error) {
	if !utf8.Valid(record) {
		return nil, &Remark{Text: `expected JSON in UTF-8; other bytes are written as {"hex": "…"}`}
	}
	value, ok := readPlain(record)
	if !ok {
		var err error
		if value, err = readStrictly(record); err != nil {
			return nil, err
		}
	}
	if object, _ := value.(map[string]any); object["version"] != nil && object["version"] != json.Number("1") {
		return nil, &Remark{"version", fmt.Sprintf("this poclint reads version %d of the format, not %s", Version, marshal(object["version"]))}
	}
	if err := compiled().Validate(value); err != nil {
		return nil, explain(err, value)
	}
	l := new(Line)
	if err := json.Unmarshal(record, l); err != nil {
		return nil, &Remark{Text: err.Error()}
	}
	return l, nil
}

func readStrictly(record []byte) (any, error) {
	d := strictDecoder{Decoder: json.NewDecoder(bytes.NewReader(record)), record: record}
	d.UseNumber()
	value, err := d.value("", 0)
	if err != nil {
		return nil, err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return nil, &Remark{Text: "expected one JSON object on a line, and nothing after it"}
	}
	return value, nil
}

// strictDecoder refuses what encoding/json would drop or change in silence, and
// what would make validation slow.
type strictDecoder struct {
	*json.Decoder
	record []byte
}

var wholeNumber = regexp.MustCompile(`^-?[0-9]{1,20}$`)

func (d *strictDecoder) token(field string) (json.Token, error) {
	start := d.InputOffset()
	token, err := d.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, &Remark{field, "the JSON ends early; expected one whole object on a line"}
	} else if err != nil {
		return nil, &Remark{field, fmt.Sprintf("not JSON after byte %d: %v", start, err)}
	}
	switch token := token.(type) {
	case json.Number:
		if !wholeNumber.MatchString(string(token)) {
			return nil, &Remark{field, "expected a whole number of at most 20 digits"}
		}
	case string:
		if n := strings.Count(token, "\ufffd"); n > 0 {
			written := strings.ToLower(string(d.record[start:d.InputOffset()]))
			if n > strings.Count(written, "\ufffd")+strings.Count(written, `\ufffd`) {
				return nil, &Remark{field, `has half of a surrogate pair; bytes that are not UTF-8 are written as {"hex": "…"}`}
			}
		}
	}
	return token, nil
}

func (d *strictDecoder) value(field string, depth int) (any, error) {
	if depth > maxNesting {
		return nil, &Remark{Text: fmt.Sprintf("nested deeper than %d levels", maxNesting)}
	}
	token, err := d.token(field)
	switch token {
	case json.Delim('{'):
		return d.object(field, depth+1)
	case json.Delim('['):
		return d.array(field, depth+1)
	}
	return token, err
}

func (d *strictDecoder) array(field string, depth int) (any, error) {
	list := []any{}
	for d.More() {
		item, err := d.value(index(field, len(list)), depth)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	_, err := d.token(field)
	return list, err
}

func (d *strictDecoder) object(field string, depth int) (any, error) {
	object := map[string]any{}
	for d.More() {
		token, err := d.token(field)
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		if _, repeated := object[key]; repeated {
			return nil, &Remark{member(field, key), "given twice"}
		}
		if object[key], err = d.value(member(field, key), depth); err != nil {
			return nil, err
		}
	}
	_, err := d.token(field)
	return object, err
}

// member names a key of an object. It cuts a key that is too long to be ours.
func member(field, key string) string {
	return strings.TrimPrefix(fmt.Sprintf("%s.%.40s", field, key), ".")
}
