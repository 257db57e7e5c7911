package model

// Profiles is a set of push-to-talk profiles. That of a message or call holds the
// ones which its traffic may follow, and is empty for plain SIP.
type Profiles uint8

// The profiles.
const (
	PoC1 Profiles = 1 << iota
	PoC2
	MCPTT

	// PoC is either release, which is all that most signs of PoC tell.
	PoC = PoC1 | PoC2
)

// Meets reports whether the sets have a profile in common.
func (p Profiles) Meets(other Profiles) bool { return p&other != 0 }
