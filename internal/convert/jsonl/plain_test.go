package jsonl

import (
	"reflect"
	"strings"
	"testing"
)

func FuzzShortCutAgreesWithTheStrictReader(f *testing.F) {
	const plain = `{"a":[1,-2,true,null,{"b":"c:\":\\"}],"d":{}}`
	if _, ok := readPlain([]byte(plain)); !ok {
		f.Errorf("the short cut gave up on %s", plain)
	}
	for _, seed := range []string{
		plain, `{"a":1,"\u0061":2}`, `{"a":{"b":1},"a":2}`, `[{"a":"\\","a":1}]`, `{"a":1.5}`, `{"a":1e3}`, `{"a":"\ud800"}`, `{"\udc00":1}`,
		`{} {}`, `{}]`, strings.Repeat("[", maxNesting+2) + strings.Repeat("]", maxNesting+2),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		if got, ok := readPlain(record); ok {
			if want, err := readStrictly(record); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q gave %v, want %v (%v)", record, got, want, err)
			}
		}
	})
}
