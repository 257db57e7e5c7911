package sniff

import (
	"bytes"
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// EmitFramed emits what a transport has framed by itself. carriesSIP says
// that the connection is known to carry SIP.
func EmitFramed(out *sink.Sink, via *sink.Route, at sink.Stamp, data []byte, carriesSIP bool) {
	switch {
	case sipmsg.Recognize(data):
		out.Send(model.SIP, via, at, data)
	case IsSigComp(data, via, carriesSIP):
		out.Gap(model.SkipSigComp, via, at)
	case carriesSIP && !IsKeepAlive(data):
		out.Gap(model.SkipUnframed, via, at)
	}
}

// IsKeepAlive reports whether data is only what a keep-alive is made of.
func IsKeepAlive(data []byte) bool {
	return len(data) == 0 || data[0] <= ' ' && len(data) <= 16 && len(bytes.Trim(data, "\r\n \x00")) == 0
}

// IsSigComp knows a message by its five leading ones. One in 32 encrypted
// datagrams starts so too, so it also wants a place where SIP is likely, or a
// header that uploads byte code and is consistent.
func IsSigComp(data []byte, via *sink.Route, protected bool) bool {
	const portSigComp = 5555
	if len(data) < 4 || data[0] < 0xf8 {
		return false
	}
	if protected || via.HasSIPPort() || via.HasPort(portSigComp) {
		return true
	}
	codeSize, destination := int(binary.BigEndian.Uint16(data[1:])>>4), data[2]&15
	return data[0] == 0xf8 && !via.IsWellKnown() && destination != 0 && codeSize > 0 && 3+codeSize <= len(data)
}
