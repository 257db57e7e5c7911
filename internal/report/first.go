package report

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/pocwire/pocwire/internal/inert"
	"github.com/pocwire/pocwire/internal/result"
)

// Plain is a report of one line for each finding, or of one JSON document.
type Plain struct {
	W        io.Writer
	JSON     bool
	inputs   []map[string]any
	findings []map[string]any
}

// Begin implements Report.
func (p *Plain) Begin(paths []string) result.Sink {
	return result.Sink{Finding: func(f result.Finding) {
		if p.JSON {
			p.findings = append(p.findings, map[string]any{"rule": f.Rule, "severity": f.Severity.String(), "frame": f.Frame, "line": f.Line, "message": f.Message})
		} else {
			fmt.Fprintln(p.W, inert.String(fmt.Sprintf("%s: frame %d: %s %s: %s: %s [%s]", paths[f.Input], f.Frame, f.Severity, f.Rule, f.Title, f.Message, f.Excerpt.Text)))
		}
	}}
}

// End implements Report.
func (p *Plain) End(inputs []result.Input) {
	for _, in := range inputs {
		p.inputs = append(p.inputs, map[string]any{"path": in.Path, "sip_messages": in.SIPMessages, "floor_messages": in.FloorMessages})
	}
}

// Close implements Report.
func (p *Plain) Close() error {
	if !p.JSON {
		return nil
	}
	return json.NewEncoder(p.W).Encode(map[string]any{"inputs": p.inputs, "findings": append([]map[string]any{}, p.findings...)})
}
