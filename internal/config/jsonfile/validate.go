package jsonfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/config/schema"
)

// maxMistakes is how many are named at once.
const maxMistakes = 10

// violation is a way in which the value at keys does not fit its schema.
type violation struct {
	keys []string
	text string
}

func (f *File) validate(name schema.Name, document any) error {
	top, _ := document.(map[string]any)
	if version, _ := top["version"].(float64); version > 1 {
		return f.Mistake(fmt.Sprintf("this poclint reads version 1, not %v: use a newer poclint", version), "version")
	}
	root, err := name.Compile()
	if err != nil {
		return err
	}
	err = root.Validate(document)
	invalid, ok := errors.AsType[*jsonschema.ValidationError](err)
	if !ok {
		return err
	}
	all := violations(root, document, invalid)
	slices.SortFunc(all, func(a, b violation) int { return cmp.Or(slices.Compare(a.keys, b.keys), cmp.Compare(a.text, b.text)) })
	var mistakes []error
	for _, v := range all[:min(len(all), maxMistakes)] {
		mistakes = append(mistakes, f.Mistake(v.text, v.keys...))
	}
	if len(all) > maxMistakes {
		mistakes = append(mistakes, fmt.Errorf("%s: and %d more mistakes", f.path, len(all)-maxMistakes))
	}
	return errors.Join(mistakes...)
}

// violations rewords the validator's errors for someone who has not read the schema.
func violations(root *jsonschema.Schema, document any, err *jsonschema.ValidationError) (all []violation) {
	if len(err.Causes) > 0 {
		for _, cause := range err.Causes {
			all = append(all, violations(root, document, cause)...)
		}
		return all
	}
	keys := splitPointer(err.InstanceLocation)
	s, value := descend(root, document, keys)
	members, _ := value.(map[string]any)
	switch path.Base(err.KeywordLocation) {
	case "additionalProperties":
		known := slices.Sorted(maps.Keys(s.Properties))
		for key := range members {
			if s.Properties[key] == nil {
				hint := cmp.Or(spelling.HintExact(key, known), "; the keys are "+strings.Join(known, ", "))
				all = append(all, violation{append(slices.Clone(keys), key), "unknown key" + hint})
			}
		}
	case "required":
		for _, key := range s.Required {
			if _, present := members[key]; present {
				continue
			}
			text := fmt.Sprintf("the key %q is missing", key)
			if constant := s.Properties[key].Constant; len(constant) > 0 {
				text += fmt.Sprintf(": add %q: %v", key, constant[0])
			}
			all = append(all, violation{keys, text})
		}
	case "enum":
		all = append(all, violation{keys, notOneOf(s.Enum, value)})
	case "const":
		all = append(all, violation{keys, fmt.Sprintf("expected the number %v", s.Constant[0])})
	case "minLength":
		all = append(all, violation{keys, "must not be empty"})
	default:
		all = append(all, violation{keys, err.Message})
	}
	return all
}

func notOneOf(enum []any, value any) string {
	words := make([]string, len(enum))
	for i, word := range enum {
		words[i] = fmt.Sprint(word)
	}
	expected := `expected one of "` + strings.Join(words, `", "`) + `"`
	if word, ok := value.(string); ok {
		return expected + ", not " + strconv.Quote(word) + spelling.HintExact(word, words)
	}
	return expected + ", with the quotes"
}

func splitPointer(pointer string) []string {
	keys := strings.Split(pointer, "/")[1:]
	for i, key := range keys {
		if unescaped, err := url.PathUnescape(key); err == nil {
			key = unescaped
		}
		keys[i] = strings.ReplaceAll(strings.ReplaceAll(key, "~1", "/"), "~0", "~")
	}
	return keys
}

// descend follows keys through a value and its schema, which uses no $ref.
func descend(s *jsonschema.Schema, value any, keys []string) (*jsonschema.Schema, any) {
	for _, key := range keys {
		switch v := value.(type) {
		case map[string]any:
			other, _ := s.AdditionalProperties.(*jsonschema.Schema)
			s, value = cmp.Or(s.Properties[key], other), v[key]
		case []any:
			i, _ := strconv.Atoi(key)
			s, value = s.Items2020, v[i]
		}
	}
	return s, value
}
