package media

import (
	"cmp"
	"fmt"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/session"
)

var speechRules = []rules.Rule{{
	ID: "media/talker-sends-nothing", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "A client that holds the floor and sends no RTP blocks the group, and nobody hears its user.",
	Except: "A burst shorter than a second; a capture without any RTP of that hop; hold; a burst that reaches the listeners.",
	Check: onFailure(session.NothingSent, "Granted", func(f *session.SpeechFailure) string {
		return fmt.Sprintf("%s holds the floor for %s, but no RTP comes from it", talker(f), phrase.Duration(f.Length))
	}),
}, {
	ID: "media/speech-not-forwarded", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "A server that tells a listener who is talking also forwards that speech. Otherwise the listener sees a name and hears nothing.",
	Except: "A burst shorter than a second; a capture without any RTP of the listener's hop; a listener on hold; a talker who sends nothing.",
	Check: onFailure(session.NothingForwarded, "Taken", func(f *session.SpeechFailure) string {
		if f.Sent == 0 {
			return fmt.Sprintf("%s holds the floor for %s, but no RTP reaches %s", talker(f), phrase.Duration(f.Length), listener(f))
		}
		return fmt.Sprintf("%s sent %s, but none is forwarded to %s", talker(f), phrase.Count(f.Sent, "RTP packet"), listener(f))
	}),
}, {
	ID: "media/speech-clipped", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "A server forwards a burst from its start, and buffers it for a listener that is not ready. Otherwise the first words are lost.",
	Except: "Less than 200 ms, or a single packet; speech that is late but whole; a burst shorter than a second; a listener that joins during the burst.",
	Check: onFailure(session.StartClipped, "Taken", func(f *session.SpeechFailure) string {
		return fmt.Sprintf("the start of the speech is clipped: the first %s that %s sent do not reach %s", phrase.Duration(f.Listener.Clipped), talker(f), listener(f))
	}),
}, {
	ID: "media/speech-lost", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "Packets that the talker sent are missing on a listener's leg, so that listener hears broken speech.",
	Except: "Less than 5%, or fewer than 5 packets; what was lost before the server; comfort noise; a server that repacks the speech; a burst shorter than a second; a listener that joins or leaves during the burst.",
	Check: onFailure(session.PartLost, "Taken", func(f *session.SpeechFailure) string {
		got := &f.Listener
		return fmt.Sprintf("speech of %s is lost on the way to %s: %s of %s (%d%%) are missing",
			talker(f), listener(f), phrase.Number(got.Lost), phrase.Count(got.Lost+got.Packets, "RTP packet"), 100*got.Lost/(got.Lost+got.Packets))
	}),
}}

// onFailure reports one kind of failure at the message, named by title, that told the leg of the burst.
func onFailure(failure session.Failure, title string, describe func(*session.SpeechFailure) string) rules.SpeechCheck {
	return func(c *rules.SpeechContext) {
		f := c.SpeechFailure
		if f.Failure != failure {
			return
		}
		text, told := describe(f), title
		if f.Bursts > 1 {
			text += "; the same happens in " + phrase.Count(f.Bursts-1, "later burst")
		}
		if f.ByMedia {
			told = "RTP"
		}
		excuseIf(c.ReportPacket(f.Told, told, "%s", text), f.Outage)
	}
}

func talker(f *session.SpeechFailure) string {
	return cmp.Or(rules.Clip([]byte(f.Talker)), "the talker")
}

func listener(f *session.SpeechFailure) string {
	name := "the listener at " + f.Listener.Addr.String()
	if f.Listener.URI != "" {
		name = "the listener " + rules.Clip([]byte(f.Listener.URI)) + " at " + f.Listener.Addr.String()
	}
	if f.Others > 0 {
		name += " and " + phrase.Count(f.Others, "other")
	}
	return name
}
