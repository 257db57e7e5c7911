// Package catalog lists all rules.
package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/answer"
	"github.com/pocwire/pocwire/internal/rules/auth"
	"github.com/pocwire/pocwire/internal/rules/body"
	"github.com/pocwire/pocwire/internal/rules/capture"
	"github.com/pocwire/pocwire/internal/rules/conference"
	"github.com/pocwire/pocwire/internal/rules/dialog"
	"github.com/pocwire/pocwire/internal/rules/event"
	"github.com/pocwire/pocwire/internal/rules/floor"
	"github.com/pocwire/pocwire/internal/rules/list"
	"github.com/pocwire/pocwire/internal/rules/media"
	"github.com/pocwire/pocwire/internal/rules/message"
	"github.com/pocwire/pocwire/internal/rules/msrp"
	"github.com/pocwire/pocwire/internal/rules/network"
	"github.com/pocwire/pocwire/internal/rules/offer"
	"github.com/pocwire/pocwire/internal/rules/poc"
	"github.com/pocwire/pocwire/internal/rules/prefs"
	"github.com/pocwire/pocwire/internal/rules/privacy"
	"github.com/pocwire/pocwire/internal/rules/proxy"
	"github.com/pocwire/pocwire/internal/rules/publish"
	"github.com/pocwire/pocwire/internal/rules/refer"
	"github.com/pocwire/pocwire/internal/rules/register"
	"github.com/pocwire/pocwire/internal/rules/reliable"
	"github.com/pocwire/pocwire/internal/rules/route"
	"github.com/pocwire/pocwire/internal/rules/sdp"
	"github.com/pocwire/pocwire/internal/rules/security"
	"github.com/pocwire/pocwire/internal/rules/session"
	"github.com/pocwire/pocwire/internal/rules/syntax"
	"github.com/pocwire/pocwire/internal/rules/tbcp"
	"github.com/pocwire/pocwire/internal/rules/timer"
	"github.com/pocwire/pocwire/internal/rules/transaction"
)

// All returns the rules, sorted by ID. The caller must not change them.
var All = sync.OnceValue(func() []rules.Rule {
	all := slices.Concat(
		answer.Rules,
		auth.Rules,
		body.Rules,
		capture.Rules,
		conference.Rules,
		dialog.Rules,
		event.Rules,
		floor.Rules,
		list.Rules,
		media.Rules,
		message.Rules,
		msrp.Rules,
		network.Rules,
		offer.Rules,
		poc.Rules,
		prefs.Rules,
		privacy.Rules,
		proxy.Rules,
		publish.Rules,
		refer.Rules,
		register.Rules,
		reliable.Rules,
		route.Rules,
		sdp.Rules,
		security.Rules,
		session.Rules,
		syntax.Rules,
		tbcp.Rules,
		timer.Rules,
		transaction.Rules,
	)
	slices.SortFunc(all, func(a, b rules.Rule) int { return strings.Compare(a.ID, b.ID) })
	return all
})

// Find returns the rule with this ID, or nil.
func Find(id string) *rules.Rule {
	all := All()
	if i, ok := slices.BinarySearchFunc(all, id, func(r rules.Rule, id string) int { return strings.Compare(r.ID, id) }); ok {
		return &all[i]
	}
	return nil
}
