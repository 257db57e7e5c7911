// Package publish holds the rules about entity-tags (RFC 3903) and presence documents
// (RFC 3863).
package publish

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(tagRules, pidfRules)
