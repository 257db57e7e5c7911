package lint

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/lint/internal/bridge"
)

// Options choose what a [Linter] reports. The zero value runs every rule.
type Options struct {
	// Select and Ignore hold rule IDs and areas, such as "sdp". An empty Select
	// means all rules. Naming a rule outranks naming its area, and between equals
	// Ignore wins.
	Select, Ignore []string
	// Severities overrides the severity of rules and areas. A rule outranks its area.
	Severities map[string]Severity
	// Strict makes every proven breach of the grammar or a MUST an error, even if
	// receivers tolerate it. Severities outranks it.
	Strict bool
	// ShowSecrets turns off the masking of Digest responses, passwords and SDP keys
	// in all results.
	ShowSecrets bool
	// OnSession, if set, is called for each PoC session when it is over, from
	// within Check, Finish or Close.
	OnSession func(Session)
	// OnCall and OnRegistration are called likewise, for every call and registration.
	OnCall         func(Call)
	OnRegistration func(Registration)
}

func (o Options) validate() error {
	var errs []error
	known, regraded := catalog.Selectors(), slices.Sorted(maps.Keys(o.Severities))
	for _, name := range slices.Concat(o.Select, o.Ignore, regraded) {
		if !slices.Contains(known, name) {
			errs = append(errs, fmt.Errorf("lint: no rule or area is named %q", name))
		}
	}
	for _, name := range regraded {
		if severity := o.Severities[name]; !severity.valid() {
			errs = append(errs, fmt.Errorf("lint: %v is no severity for %s", severity, name))
		}
	}
	return errors.Join(errs...)
}

func init() { bridge.Provide(Options.connect) }

// connect returns the engine's form of o, and a sink that calls found and the functions of o.
func (o Options) connect(found func(Finding)) (engine.Options, model.Sink) {
	settings := o.engine()
	sink := model.Sink{Finding: func(f model.Finding) { found(newFinding(&f)) }}
	if o.OnSession != nil {
		sink.Session = func(s model.Session) { o.OnSession(newSession(&s)) }
	}
	if o.OnCall != nil {
		sink.Call = func(c model.CallRecord) { o.OnCall(newCall(&c)) }
	}
	if o.OnRegistration != nil {
		sink.Registration = func(r model.Registration) { o.OnRegistration(newRegistration(&r)) }
	}
	if !o.ShowSecrets {
		settings.Mask, sink = mask.Finding, mask.Sink(sink)
	}
	return settings, sink
}

func (o Options) engine() engine.Options {
	settings := engine.Options{
		Enabled:    func(id string) bool { return catalog.Chosen(id, o.Select, o.Ignore) },
		Strict:     o.Strict,
		Severities: map[string]model.Severity{},
	}
	for _, rule := range catalog.All() {
		if severity := cmp.Or(o.Severities[rule.ID], o.Severities[catalog.Area(rule.ID)]); severity != 0 {
			settings.Severities[rule.ID] = model.Severity(severity)
		}
	}
	return settings
}
