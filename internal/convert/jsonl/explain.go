package jsonl

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/pocwire/pocwire/internal/base/spelling"
)

// explain turns a failed validation into one mistake. The validator visits an
// object's members in random order, so the causes are sorted first.
func explain(err error, line any) *Remark {
	var failure *jsonschema.ValidationError
	if !errors.As(err, &failure) {
		return &Remark{Text: err.Error()}
	}
	cause := slices.MinFunc(leaves(nil, failure), func(a, b *jsonschema.ValidationError) int {
		return cmp.Or(strings.Compare(a.InstanceLocation, b.InstanceLocation), strings.Compare(a.KeywordLocation, b.KeywordLocation))
	})
	field, value := follow(line, cause.InstanceLocation)
	object, _ := value.(map[string]any)
	_, pointer, _ := strings.Cut(cause.AbsoluteKeywordLocation, "#")
	at := strings.LastIndexByte(pointer, '/')
	rule := ruleAt(pointer[:max(at, 0)])

	switch pointer[at+1:] {
	case "additionalProperties":
		known := slices.Sorted(maps.Keys(rule.Properties))
		for _, key := range slices.Sorted(maps.Keys(object)) {
			if !slices.Contains(known, key) {
				return &Remark{member(field, key), "unknown field" + hint(key, known)}
			}
		}
	case "required":
		for _, key := range rule.Required {
			if _, present := object[key]; !present {
				return &Remark{member(field, key), "missing"}
			}
		}
	case "enum":
		return &Remark{field, fmt.Sprintf("unknown value %.60s%s", marshal(value), hint(fmt.Sprint(value), rule.Enum))}
	}
	if rule.Title != "" {
		return &Remark{field, fmt.Sprintf("expected %s, not %.60s", rule.Title, marshal(value))}
	}
	return &Remark{field, cause.Message}
}

func hint(word string, known []string) string {
	return cmp.Or(spelling.HintExact(word, known), "; expected one of "+strings.Join(known, ", "))
}

func leaves(list []*jsonschema.ValidationError, e *jsonschema.ValidationError) []*jsonschema.ValidationError {
	if len(e.Causes) == 0 {
		return append(list, e)
	}
	for _, cause := range e.Causes {
		list = leaves(list, cause)
	}
	return list
}

// follow returns what a JSON pointer leads to, and its name in the style of jq.
// The keys on the way are the schema's own, so none is escaped.
func follow(value any, pointer string) (field string, found any) {
	for _, step := range strings.Split(pointer, "/")[1:] {
		switch parent := value.(type) {
		case map[string]any:
			field, value = member(field, step), parent[step]
		case []any:
			i, _ := strconv.Atoi(step)
			field, value = index(field, i), parent[i]
		}
	}
	return field, value
}

// rule is a node of the schema. A title there says what is expected.
type rule struct {
	Title      string
	Properties map[string]json.RawMessage
	Required   []string
	Enum       []string
}

func ruleAt(pointer string) (r rule) {
	var schema any
	if json.Unmarshal([]byte(Schema), &schema) == nil {
		_, node := follow(schema, pointer)
		_ = json.Unmarshal(marshal(node), &r) // an empty rule leaves the validator's own words
	}
	return r
}
