package report

import (
	"cmp"
	"io"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

// callList is the list of calls and registrations for people.
type callList struct{ *text }

// NewCallsText returns a report that describes each call and registration as it ends.
func NewCallsText(w io.Writer, o Options) Report { return callList{newText(w, o)} }

func (l callList) Begin(paths []string) model.Sink {
	l.begin(paths)
	return model.Sink{Call: l.call, Registration: l.registration}
}

// describe counts an attempt, and starts its block if it is to be listed.
func (l callList) describe(tally *Tally, a *model.Attempt) (b *block, listed bool) {
	tally.Add(a)
	if !l.lists(a) {
		return nil, false
	}
	b = l.describeAttempt(tally.Noun, a)
	if !a.Failed() {
		b.row("Reason", a.Final.Reason)
		b.row("Warning", a.Final.Warning)
	}
	retries := ""
	if a.Retries > 0 {
		retries = phrase.Count(a.Retries+1, "request")
	}
	b.row("set-up", join(labelled("took ", phrase.Duration(a.SetupTime), ""), retries))
	b.row("lasted", phrase.Duration(a.Duration))
	return b, true
}

func (l callList) call(c model.CallRecord) {
	b, listed := l.describe(&l.calls, &c.Attempt)
	if !listed {
		return
	}
	if h := &c.Hangup; h.Seq != 0 {
		who := cmp.Or(string(h.By), h.User)
		if h.Src.IsValid() {
			who += " at " + l.host(h.Src)
		}
		b.row("ended by", join(who, position(&h.Place), labelled("Reason: ", h.Reason, "")))
	}
	b.row("codec", c.Codec)
	if c.PushToTalk {
		b.row("PoC", cmp.Or(listParties(c.Parties), "yes"))
	}
	l.showBlock(b)
}

func (l callList) registration(r model.Registration) {
	b, listed := l.describe(&l.registrations, &r.Attempt)
	if !listed {
		return
	}
	refreshes := ""
	if r.Refreshes > 0 {
		refreshes = "refreshed " + phrase.Count(r.Refreshes, "time")
	}
	b.row("binding", join(r.Contact, labelled("granted for ", phrase.Duration(r.Expires), ""), refreshes))
	l.showBlock(b)
}

func (l callList) showBlock(b *block) {
	l.separate()
	l.printf("%s\n", b)
	if l.Live {
		l.flush()
	}
}

func (l callList) End(inputs []model.Input) {
	l.showTallies()
	l.showInputs(inputs)
}

func (l callList) Close() error {
	if l.read > 0 && l.attempts[0].total+l.attempts[1].total == 0 {
		l.printf("No call or registration was found.\n")
	}
	return cmp.Or(l.err, l.w.Flush())
}
