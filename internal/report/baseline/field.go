package baseline

import (
	"strings"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// field names where in its message a fault lies. For something that is missing,
// it is the first header or SDP line that the finding speaks of, or else "".
func field(f *model.Finding) string {
	if f.Length > 0 || f.Offset > 0 {
		return f.Field
	}
	for word := range strings.FieldsSeq(f.Message) {
		word = strings.TrimRight(word, ",;:")
		if id := sipmsg.LookupHeader(word); id != sipmsg.HeaderOther && id.String() == word || len(word) == 2 && word[1] == '=' {
			return word
		}
	}
	return ""
}
