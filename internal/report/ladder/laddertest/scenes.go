package laddertest

import (
	"bytes"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

// Group is a chat session of two clients with two talk bursts, a finding of each
// severity, and an OPTIONS beside it.
const Group = `use call invite ok ack
use floor-bob
use floor request granted bob-taken speech 1s more-speech release idle-again
use floor 2s bob-request bob-granted taken heard 1s heard-more=heard
use call bye bye-ok later
@ invite
+ X-Fault: note timer/refresher-in-initial-request a slight one
@ ok
+ X-Fault: error timer/missing-refresher a grave one, which takes many more words to tell than fit on one line of a terminal
@ bye
+ X-Fault: warning poc/misspelt-feature-tag a doubtful one
@ heard-more
~ Sequence=700 => Sequence=701`

// Injected returns a session with text in all that a peer chooses: a display name,
// a header, a reason phrase, a finding, a talker, a Call-ID, a Via and a method.
func Injected(t testing.TB, text string) []model.Message {
	t.Helper()
	// The encoders would refuse the text, so it replaces one of the same length.
	standIn := strings.Repeat("Z", len(text))
	messages := Traffic(t, strings.ReplaceAll(`use call invite ok ack
use floor taken heard
use call later
@ invite
~ From: < => From: "TEXT" <
+ X-Fault: error syntax/bad-host TEXT
@ ok
~ 200 OK => 200 TEXT
@ taken
~ "sip:bob@example.com" => "TEXT" TalkerName="TEXT"
@ later
~ OPTIONS sip => TEXT sip
~ ping-1 => TEXT
~ UDP 192.0.2.10 => UDP TEXT`, "TEXT", standIn))
	for i := range messages {
		messages[i].Data = bytes.ReplaceAll(messages[i].Data, []byte(standIn), []byte(text))
	}
	return messages
}
