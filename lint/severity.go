package lint

import (
	"fmt"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
)

// Severity ranks a finding. Severities compare with < and >.
type Severity uint8

// The severities, from least to most grave.
const (
	// Note is legal, but worth knowing.
	Note Severity = iota + 1
	// Warning breaks a SHOULD or the PoC profile, or is a fault that a packet
	// missing from the capture could explain.
	Warning
	// Error breaks the grammar or a MUST, and the capture proves it.
	Error
)

// String returns "note", "warning" or "error", or the number of any other value.
func (s Severity) String() string {
	if !s.valid() {
		return strconv.Itoa(int(s))
	}
	return model.Severity(s).String()
}

func (s Severity) valid() bool { return s >= Note && s <= Error }

// MarshalText gives the word that String does, so that JSON shows it.
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads "note", "warning" or "error".
func (s *Severity) UnmarshalText(text []byte) error {
	parsed, err := model.ParseSeverity(string(text))
	if err != nil {
		return fmt.Errorf("lint: %w", err)
	}
	*s = Severity(parsed)
	return nil
}
