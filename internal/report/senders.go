package report

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxSenders bounds the rows of the table, and the hosts whose software it remembers.
	maxSenders = 10_000
	// maxRulesOfSender bounds the rules that one row tells apart.
	maxRulesOfSender = 16
)

// Senders counts findings by who sent the faulty message. Its texts are not yet inert.
type Senders struct {
	options *Options
	rows    map[senderKey]*Sender
	// software has what each host says that it runs, or "" if it has named several.
	software map[netip.Addr]string
}

type senderKey struct {
	host        netip.Addr
	name, agent string
}

// Sender is one host with one User-Agent or Server.
type Sender struct {
	Host, Agent string
	// Findings has a count for each severity.
	Findings [model.Error + 1]int
	rules    []ruleCount
}

type ruleCount struct {
	id       string
	severity model.Severity
	count    int
}

// NewSenders returns an empty table that names hosts as o does.
func NewSenders(o *Options) *Senders {
	return &Senders{options: o, rows: map[senderKey]*Sender{}, software: map[netip.Addr]string{}}
}

// Add counts a finding, unless it is about the capture itself.
func (s *Senders) Add(f *model.Finding) {
	if strings.HasPrefix(f.Rule, "capture/") {
		return
	}
	s.learn(f.Src.Addr(), f.Agent)
	key := senderKey{f.Src.Addr(), s.options.name(f.Src), f.Agent}
	if s.rows[key] == nil && len(s.rows) >= maxSenders {
		key = senderKey{name: "other senders"}
	}
	if s.rows[key] == nil {
		s.rows[key] = &Sender{Agent: key.agent}
	}
	row := s.rows[key]
	row.Findings[f.Severity]++
	row.count(ruleCount{f.Rule, f.Severity, 1})
}

// Learn takes the software of the hosts at both ends of a call or registration. Floor
// control and RTP name none themselves.
func (s *Senders) Learn(a *model.Attempt) {
	s.learn(a.First.Src.Addr(), a.Agent)
	s.learn(a.Final.Src.Addr(), a.Final.Agent)
}

func (s *Senders) learn(host netip.Addr, agent string) {
	switch known, found := s.software[host]; {
	case agent == "" || !host.IsValid():
	case found && known != agent:
		s.software[host] = ""
	case !found && len(s.software) < maxSenders:
		s.software[host] = agent
	}
}

// Rows returns the senders that have findings of at least a severity, the worst first.
// It returns none if the input names neither hosts nor software.
func (s *Senders) Rows(least model.Severity) []*Sender {
	joined := map[senderKey]*Sender{}
	for key, row := range s.rows {
		key.agent = cmp.Or(key.agent, s.software[key.host])
		if joined[key] == nil {
			joined[key] = &Sender{Host: key.describe(), Agent: key.agent}
		}
		joined[key].adopt(row)
	}
	if len(joined) == 1 && joined[senderKey{}] != nil {
		return nil
	}
	var rows []*Sender
	for _, row := range joined {
		if slices.Max(row.Findings[least:]) > 0 {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, func(a, b *Sender) int {
		return cmp.Or(b.Findings[model.Error]-a.Findings[model.Error], b.Findings[model.Warning]-a.Findings[model.Warning],
			b.Findings[model.Note]-a.Findings[model.Note], cmp.Compare(a.Host, b.Host), cmp.Compare(a.Agent, b.Agent))
	})
	return rows
}

func (k senderKey) describe() string {
	switch {
	case !k.host.IsValid():
		return cmp.Or(k.name, "unknown")
	case k.name != "":
		return k.name + " (" + k.host.String() + ")"
	}
	return k.host.String()
}

func (s *Sender) count(more ruleCount) {
	switch i := slices.IndexFunc(s.rules, func(r ruleCount) bool { return r.id == more.id }); {
	case i >= 0:
		s.rules[i].count += more.count
		s.rules[i].severity = max(s.rules[i].severity, more.severity)
	case len(s.rules) < maxRulesOfSender:
		s.rules = append(s.rules, more)
	case more.severity > s.rules[len(s.rules)-1].severity:
		s.rules[len(s.rules)-1] = more
	}
}

// adopt takes all of another row's rules, so that the order of joining does not matter.
func (s *Sender) adopt(other *Sender) {
	for severity, n := range other.Findings {
		s.Findings[severity] += n
	}
	for _, theirs := range other.rules {
		if slices.ContainsFunc(s.rules, func(r ruleCount) bool { return r.id == theirs.id }) {
			s.count(theirs)
		} else {
			s.rules = append(s.rules, theirs)
		}
	}
}

// MainRule returns the commonest of its gravest rules.
func (s *Sender) MainRule() string {
	return slices.MinFunc(s.rules, func(a, b ruleCount) int {
		return cmp.Or(cmp.Compare(b.severity, a.severity), b.count-a.count, cmp.Compare(a.id, b.id))
	}).id
}
