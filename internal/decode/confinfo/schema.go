package confinfo

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// elementType is a type of the schema in RFC 4575 6. It has either children or text.
type elementType struct {
	// children is in the order of the schema.
	children []child
	// closed is set if elements of other namespaces may not follow the children.
	closed bool
	// stateful is set if it has a state attribute.
	stateful bool
	// key is the attribute that tells it from its siblings (RFC 4575 4.5).
	key string
	// attributes has the names of the others.
	attributes []string

	// accepts judges the text. It is nil for any text.
	accepts func(view.Text) bool
	// expected says what the content should be.
	expected string
}

type child struct {
	name string
	*elementType
	occurs occurrence
}

type occurrence uint8

const (
	optional occurrence = 0
	required occurrence = 1 << iota
	repeated
)

func (t *elementType) with(children ...child) *elementType {
	var names []string
	for _, c := range children {
		names = append(names, c.name)
	}
	t.children, t.expected = children, "expected only "+strings.Join(names, ", ")
	if len(names) > 1 {
		t.expected += ", in that order"
	}
	if !t.closed {
		t.expected += ", and then elements of other namespaces"
	}
	return t
}

func sequence(children ...child) *elementType { return new(elementType).with(children...) }

func oneOf(values ...string) *elementType {
	return &elementType{
		accepts:  func(text view.Text) bool { return slices.ContainsFunc(values, text.Equal) },
		expected: "expected one of " + strings.Join(values, ", "),
	}
}

var (
	anyText = &elementType{}
	count   = &elementType{expected: "expected a number below 2^32", accepts: func(text view.Text) bool {
		_, ok := unsignedInt(text)
		return ok
	}}
	boolean = &elementType{expected: "expected true, false, 1 or 0", accepts: func(text view.Text) bool {
		return slices.ContainsFunc([]string{"true", "false", "1", "0"}, view.Text(xmlscan.TrimSpace(text)).Equal)
	}}
	dateTime    = &elementType{expected: "expected a date and time such as 2006-08-01T20:00:00Z", accepts: isDateTime}
	mediaStatus = oneOf("recvonly", "sendonly", "sendrecv", "inactive")

	displayText = child{"display-text", anyText, optional}

	execution = (&elementType{closed: true}).with(
		child{"when", dateTime, optional}, child{"reason", anyText, optional}, child{"by", anyText, optional})
	uriEntry = sequence(child{"uri", anyText, required}, displayText, child{"purpose", anyText, optional}, child{"modified", execution, optional})
	uris     = (&elementType{closed: true, stateful: true}).with(child{"entry", uriEntry, required | repeated})
	medium   = (&elementType{key: "label"}).with(displayText, child{"type", anyText, required}, child{"status", mediaStatus, optional})

	description = sequence(
		displayText, child{"subject", anyText, optional}, child{"free-text", anyText, optional}, child{"keywords", anyText, optional},
		child{"conf-uris", uris, optional}, child{"service-uris", uris, optional}, child{"maximum-user-count", count, optional},
		child{"available-media", (&elementType{closed: true}).with(child{"entry", medium, required | repeated}), optional})

	media = (&elementType{key: "id"}).with(
		displayText, child{"type", anyText, optional}, child{"label", anyText, optional}, child{"src-id", anyText, optional},
		child{"status", mediaStatus, optional})
	dialogID = sequence(displayText, child{"call-id", anyText, required}, child{"from-tag", anyText, required}, child{"to-tag", anyText, required})
	endpoint = (&elementType{stateful: true, key: "entity"}).with(
		displayText, child{"referred", execution, optional},
		child{"status", oneOf("pending", "dialing-out", "dialing-in", "alerting", "on-hold", "connected", "muted-via-focus", "disconnecting", "disconnected"), optional},
		child{"joining-method", oneOf("dialed-in", "dialed-out", "focus-owner"), optional}, child{"joining-info", execution, optional},
		child{"disconnection-method", oneOf("departed", "booted", "failed", "busy"), optional}, child{"disconnection-info", execution, optional},
		child{"media", media, repeated}, child{"call-info", sequence(child{"sip", dialogID, optional}), optional})
	user = (&elementType{stateful: true, key: "entity"}).with(
		displayText, child{"associated-aors", uris, optional},
		child{"roles", (&elementType{closed: true}).with(child{"entry", anyText, required | repeated}), optional},
		child{"languages", anyText, optional}, child{"cascaded-focus", anyText, optional}, child{"endpoint", endpoint, repeated})
	users = (&elementType{stateful: true}).with(child{"user", user, repeated})

	conference = conferenceType()
)

// conferenceType is a function because a sidebar is a conference in its turn.
func conferenceType() *elementType {
	t := &elementType{stateful: true, key: "entity", attributes: []string{"version"}}
	return t.with(
		child{"conference-description", description, optional},
		child{"host-info", sequence(displayText, child{"web-page", anyText, optional}, child{"uris", uris, optional}), optional},
		child{"conference-state", sequence(child{"user-count", count, optional}, child{"active", boolean, optional}, child{"locked", boolean, optional}), optional},
		child{"users", users, optional},
		child{"sidebars-by-ref", uris, optional},
		child{"sidebars-by-val", (&elementType{closed: true, stateful: true}).with(child{"entry", t, repeated}), optional})
}

func unsignedInt(text view.Text) (uint32, bool) {
	n, err := strconv.ParseUint(strings.TrimPrefix(string(xmlscan.TrimSpace(text)), "+"), 10, 32)
	return uint32(n), err == nil
}

func isDateTime(text view.Text) bool {
	value := string(xmlscan.TrimSpace(text))
	if _, err := time.Parse(time.RFC3339, value); err == nil {
		return true
	}
	_, err := time.Parse("2006-01-02T15:04:05", value)
	return err == nil
}
