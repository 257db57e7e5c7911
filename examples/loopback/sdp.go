package main

import (
	"errors"
	"math/rand/v2"
	"net/netip"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// describe gives m a body that names a floor port. The speech port is an even
// one beside it, which nobody opens since nobody speaks.
func describe(m *sipmsg.Message, floor netip.AddrPort) error {
	var s sdpx.Session
	s.Start(floor.Addr(), uint64(rand.Uint32()), 1)
	s.AddMedia("audio", floor.Port()&^1-2, "RTP/AVP").AddCodec(97, "AMR/8000", "")
	s.AddFloor(floor.Port(), sdpx.TBCPParams{})
	body, err := s.Append(nil)
	m.SetBody(sdpx.ContentType, body)
	return err
}

// floorOf returns where the sender of m wants floor messages.
func floorOf(m *sipmsg.Message) (netip.AddrPort, error) {
	var parts sipmsg.Multipart
	body, err := parts.FindBody(m, sdpx.ContentType)
	if err != nil {
		return netip.AddrPort{}, err
	}
	var s sdpx.Session
	if err := errors.Join(s.Parse(body), s.Validate()); err != nil {
		return netip.AddrPort{}, err
	}
	if floor := s.Floor(); floor != nil {
		if addr, ok := floor.AddrPort(); ok && addr.Addr().IsLoopback() {
			return addr, nil
		}
	}
	return netip.AddrPort{}, errors.New("the SDP has no floor stream on loopback")
}
