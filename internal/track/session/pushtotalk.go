package session

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
)

// pushToTalk is the part of a session that a plain call does without.
type pushToTalk struct {
	// poc is set once a message or a floor shows that the session is push-to-talk.
	poc     bool
	release uint8
	kind    model.SessionType
	mode    model.AnswerMode
	setup   model.Setup
	group   party.Identity
	// labels is nil until there is one.
	labels *labels
	// terminating is set if the capture shows the invited side, rejoined if the origin
	// came back to a running session, and invites if it names whom to invite.
	terminating, rejoined, invites bool
	// served marks the record of a pre-established session that has had a PoC session.
	served bool

	bursts        []*burst
	burstsOmitted int
	// latest has the latest burst on each floor.
	latest [media.MaxControlLines]*burst
	// hearing is nil until a burst has been followed by another.
	hearing *hearing
}

// adopt takes in what another part of the same session has shown.
func (p *pushToTalk) adopt(other *pushToTalk) {
	p.poc = p.poc || other.poc
	p.terminating = p.terminating || other.terminating
	p.invites = p.invites || other.invites
	p.kind, p.group, p.release = cmp.Or(p.kind, other.kind), cmp.Or(p.group, other.group), max(p.release, other.release)
	if p.setup != model.PreEstablished {
		p.setup = cmp.Or(other.setup, p.setup)
	}
	p.setMode(other.mode)
	if other.labels != nil {
		p.addLabels(*other.labels)
	}
	for _, b := range other.bursts {
		p.addBurst(b)
	}
	p.burstsOmitted += other.burstsOmitted
	for i, b := range other.latest {
		if mine := p.latest[i]; mine == nil || b != nil && b.First.Seq > mine.First.Seq {
			p.latest[i] = b
		}
	}
}

// setMode keeps an override, which the last hop may show as plain automatic answer.
func (p *pushToTalk) setMode(mode model.AnswerMode) {
	if mode != "" && (p.mode != model.ManualOverride || mode == model.Manual) {
		p.mode = mode
	}
}

func (p *pushToTalk) addBurst(b *burst) {
	if len(p.bursts) == maxBursts {
		p.burstsOmitted++
	} else {
		p.bursts = append(p.bursts, b)
	}
}
