package jsonl

import (
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
)

const msrpPort = 2855

// MSRP is one frame. Raw is the whole of it, where the fields would give other bytes.
type MSRP struct {
	Transaction Text     `json:"transaction,omitempty"`
	Method      Text     `json:"method,omitempty"`
	Status      int      `json:"status,omitempty"`
	Comment     Text     `json:"comment,omitempty"`
	Headers     []Header `json:"headers,omitempty"`
	Body        *Text    `json:"body,omitempty"`
	// Omitted counts the bytes at the end of a large body that the reader did not keep.
	Omitted int    `json:"omitted_bytes,omitempty"`
	Flag    string `json:"flag,omitempty"`
	Raw     *Text  `json:"raw,omitempty"`
}

// readMSRP returns nil for what is no frame.
func readMSRP(data string, omitted int) *MSRP {
	m := msrpFields(data)
	if m == nil {
		return nil
	}
	if !gives(data, func(w *writer) string { return w.msrp(m) }) {
		m.Raw = new(Text(data))
	}
	m.Omitted = omitted
	return m
}

func msrpFields(data string) *MSRP {
	f := msrp.Frame{MaxSize: len(data)}
	if f.Parse([]byte(data)) != nil {
		return nil
	}
	m := &MSRP{Transaction: Text(f.TransactionID), Method: Text(f.Method), Status: f.StatusCode, Comment: Text(f.Comment), Flag: f.Flag.String()}
	for _, h := range f.Headers {
		m.Headers = append(m.Headers, Header{Name: Text(h.Name), Value: &Value{Text: Text(h.Value)}})
	}
	if f.HasBody {
		m.Body = new(Text(f.Body))
	}
	return m
}

func (w *writer) msrp(m *MSRP) string {
	if m.Omitted > 0 {
		w.notes = append(w.notes, Remark{"msrp.omitted_bytes", fmt.Sprintf("the body lacks %d bytes that decode did not keep, so it no longer fits its Byte-Range", m.Omitted)})
	}
	fields := *m
	fields.Raw, fields.Omitted = nil, 0
	if m.Raw != nil && (sameFields(fields, MSRP{}) || w.rawHolds("msrp.raw", msrpFields(string(*m.Raw)), fields)) {
		return string(*m.Raw)
	}
	if (m.Method == "") == (m.Status == 0) {
		w.refuse("msrp", "expected either a method or a status")
	}
	f := msrp.Frame{TransactionID: msrp.Text(m.Transaction), Method: msrp.Text(m.Method), StatusCode: m.Status, Comment: msrp.Text(m.Comment)}
	for i := range m.Headers {
		f.Headers = append(f.Headers, w.msrpHeader(index("msrp.headers", i), &m.Headers[i]))
	}
	f.Body, f.HasBody = m.Body.bytes(), m.Body != nil
	if m.Flag != "" {
		f.Flag = msrp.Flag(m.Flag[0])
	}
	out, err := f.Append(nil)
	if err != nil {
		w.refuse("msrp", "%s", strings.TrimPrefix(err.Error(), "msrp: "))
	}
	return string(out)
}

// msrpHeader reads the short form afresh, since that was taken for SIP's.
func (w *writer) msrpHeader(field string, h *Header) msrp.Header {
	if h.Raw != nil {
		name, value, _ := strings.Cut(string(*h.Raw), ":")
		return msrp.Header{Name: msrp.Text(name), Value: msrp.Text(strings.TrimSpace(value))}
	}
	if h.Value == nil {
		w.refuse(field, "expected a value")
		return msrp.Header{}
	}
	return msrp.Header{Name: msrp.Text(h.Name), Value: msrp.Text(w.oneLine(field+".value", h.Value.String()))}
}

// msrpTransport keeps a frame off UDP, where nothing would read it.
func (w *writer) msrpTransport(l *Line, m *model.Message) {
	if l.Transport == "" {
		m.Transport = model.TCP
	} else if m.Transport == model.UDP {
		w.refuse("transport", "expected tcp, tls or ws for MSRP")
	}
}
