package decode

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/sdpx"
)

// MSRP is what a frame says. A value is zero if its header is malformed, or is
// missing and has no default.
type MSRP struct {
	msrp.Frame
	Faults []msrp.Error

	IsSend, IsReport bool
	To, From         msrp.Path
	ID               msrp.Text
	Range            msrp.ByteRange
	Success, Failure msrp.ReportOption
	// Code is the status of a response, or the one that a REPORT gives.
	Code int
	Type msrp.Text
	// Size is that of the body, with the bytes that the reader left out.
	Size int64

	// Wrapper is read if IsWrapped: the frame starts a CPIM message, and holds its headers.
	Wrapper     msrp.CPIM
	IsWrapped   bool
	WrappedType msrp.Text
}

func (m *Message) decodeMSRP() {
	if m.MSRP == nil {
		m.MSRP = new(MSRP)
	}
	f := m.MSRP
	*f = MSRP{Frame: f.Frame, Faults: f.Faults[:0], Wrapper: f.Wrapper}
	f.MaxSize = len(m.Data) // The reader has limited it.
	if f.Parse(m.Data) != nil {
		m.Protocol, m.Skip = model.Gap, model.SkipOverLimit
		return
	}
	f.Faults = slices.AppendSeq(f.Faults, f.Errors())
	f.IsSend, f.IsReport = f.Method.Equal(msrp.Send), f.Method.Equal(msrp.Report)
	// Faults has the errors of these accessors.
	f.To, _ = f.ToPath()
	f.From, _ = f.FromPath()
	f.Range, _ = f.ByteRange()
	f.Success, _ = f.SuccessReport()
	f.Failure, _ = f.FailureReport()
	f.Type, _ = f.ContentType()
	// An ID that breaks the grammar still ties chunks together.
	f.ID, f.Code, f.Size = f.Headers.Get(msrp.HeaderMessageID), f.StatusCode, int64(len(f.Body)+m.Omitted)
	if status, _ := f.Status(); f.IsReport && status.Namespace == 0 {
		f.Code = status.Code
	}
	if f.IsSend && f.Size > 0 && f.Range.Start == 1 && f.Type.EqualFold(msrp.ContentTypeCPIM) {
		f.readWrapper()
	}
}

func (f *MSRP) readWrapper() {
	isWhole := f.Flag == msrp.Complete && f.Size == int64(len(f.Body))
	f.IsWrapped = f.Wrapper.Parse(f.Body) == nil && (isWhole || len(f.Wrapper.Body) > 0)
	if f.IsWrapped {
		f.WrappedType, _ = f.Wrapper.ContentType() // The wrapper's Errors has it.
	}
}

// LastByte returns the place in the message of the last byte of a chunk.
func (f *MSRP) LastByte() int64 { return f.Range.Start - 1 + f.Size }

// InnerType returns the type of the content, inside any wrapper.
func (f *MSRP) InnerType() msrp.Text {
	if len(f.WrappedType) > 0 {
		return f.WrappedType
	}
	return f.Type
}

// Title names the frame in a few words.
func (f *MSRP) Title() string {
	if f.IsRequest() {
		return fmt.Sprintf("MSRP %.32s", f.Method)
	}
	return fmt.Sprintf("MSRP %03d", f.StatusCode)
}

// Detail is the little that matters most beyond the title.
func (f *MSRP) Detail() string {
	switch {
	case f.IsReport && f.Code != 0:
		return fmt.Sprintf("status %d", f.Code)
	case !f.IsSend || f.Size == 0:
		return ""
	case f.Range.Start > 1 || f.Flag != msrp.Complete:
		return fmt.Sprintf("bytes %d-%d, %s", f.Range.Start, f.LastByte(), f.InnerType())
	}
	return fmt.Sprintf("%d B, %s", f.Size, f.InnerType())
}

// MSRPEndpoint returns a hash that equal URIs share, and the URI's host if that is
// an address. The hash of no URI is 0.
func MSRPEndpoint(text []byte) (Hash, netip.Addr) {
	var uri sdpx.MSRPURI
	if len(text) == 0 {
		return 0, netip.Addr{}
	}
	if uri.Parse(text) != nil {
		return Sum(text), netip.Addr{}
	}
	host := SumFold(uri.Host)
	addr, isAddr := sdpx.Connection{Address: uri.Host}.Addr()
	if isAddr {
		host = SumHost(addr.As16())
	}
	return Sum(uri.SessionID).With(host).With(Hash(uri.Port)), addr.Unmap()
}
