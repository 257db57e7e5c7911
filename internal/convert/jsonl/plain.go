package jsonl

import (
	"bytes"
	"encoding/json"
	"strings"
)

// readPlain is a short cut for readStrictly, which is slow because it goes token by
// token to name the place of a mistake. It gives up on whatever might be one.
func readPlain(record []byte) (value any, ok bool) {
	d := json.NewDecoder(bytes.NewReader(record))
	d.UseNumber()
	if d.Decode(&value) != nil || d.InputOffset() != int64(len(record)) {
		return nil, false
	}
	kept, ok := countMembers(value, 0)
	return value, ok && kept == writtenMembers(record)
}

// countMembers counts those of all objects in a value. It fails for a fraction,
// for deep nesting, and for what may have been half of a surrogate pair.
func countMembers(value any, depth int) (n int, ok bool) {
	add := func(item any) bool {
		inner, ok := countMembers(item, depth+1)
		n += inner
		return ok
	}
	switch value := value.(type) {
	case json.Number:
		ok = wholeNumber.MatchString(string(value))
	case string:
		ok = !strings.Contains(value, "\ufffd")
	case []any:
		for _, item := range value {
			if !add(item) {
				return 0, false
			}
		}
		ok = true
	case map[string]any:
		for key, item := range value {
			if strings.Contains(key, "\ufffd") || !add(item) {
				return 0, false
			}
		}
		n, ok = n+len(value), true
	default:
		ok = true
	}
	return n, ok && depth <= maxNesting
}

// writtenMembers counts the colons outside the strings of valid JSON. There are
// more than it has members if a key is given twice.
func writtenMembers(record []byte) (n int) {
	quoted := false
	for i := 0; i < len(record); i++ {
		switch c := record[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == ':' && !quoted:
			n++
		}
	}
	return n
}
