package mask

import "github.com/pocwire/pocwire/internal/model"

// maskOutcomes makes sink mask the calls and registrations that it passes to next.
func maskOutcomes(sink *model.Sink, next model.Sink) {
	if next.Call != nil {
		sink.Call = func(c model.CallRecord) {
			maskAttempt(&c.Attempt)
			c.Parties = each(c.Parties, maskParty)
			c.Hangup.User, c.Hangup.Reason = uri(c.Hangup.User), Text(c.Hangup.Reason)
			next.Call(c)
		}
	}
	if next.Registration != nil {
		sink.Registration = func(r model.Registration) {
			maskAttempt(&r.Attempt)
			r.Contact = uri(r.Contact)
			next.Registration(r)
		}
	}
}

func maskAttempt(a *model.Attempt) {
	a.From, a.To, a.Agent, a.Calls = uri(a.From), uri(a.To), uri(a.Agent), each(a.Calls, maskCall)
	for _, r := range [...]*model.Response{&a.Final, &a.Downstream} {
		r.Phrase, r.Agent, r.Reason, r.Warning = Text(r.Phrase), uri(r.Agent), Text(r.Reason), Text(r.Warning)
	}
	a.Clues = each(a.Clues, func(c model.Clue) model.Clue {
		c.Message = Text(c.Message)
		return c
	})
}

func maskParty(p model.Party) model.Party {
	p.URI, p.Name = uri(p.URI), Text(p.Name)
	return p
}
