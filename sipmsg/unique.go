package sipmsg

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
)

// magicCookie starts each branch that follows RFC 3261 (8.1.1.7).
const magicCookie = "z9hG4bK"

// uniqueSize is the number of hex digits in a tag, and after the cookie of a
// branch. A string of up to 32 bytes can stay on the stack.
const uniqueSize = 24

// NewTag returns 96 random bits as a token, for a From or To tag (RFC 3261 19.3)
// or a Call-ID. It allocates only if the caller keeps the result.
func NewTag() string {
	digits := randomDigits()
	return string(digits[:])
}

// NewBranch returns a random [Via.Branch] for a new transaction. It allocates only
// if the caller keeps the result.
func NewBranch() Text { return branch(randomDigits()) }

// StatelessBranch returns the [Via.Branch] with which a stateless proxy forwards
// the request (RFC 3261 16.11). It is the same for a retransmission, and for the
// CANCEL of an INVITE and the ACK of its failure. Call it before you push your Via
// or change the Request-URI. It allocates only if the caller keeps the result.
func (m *Message) StatelessBranch() Text { return branch(m.transactionDigits('b')) }

func branch(digits [uniqueSize]byte) Text {
	text := make(Text, len(magicCookie)+uniqueSize)
	copy(text[copy(text, magicCookie):], digits[:])
	return text
}

func randomDigits() (digits [uniqueSize]byte) {
	var bits [uniqueSize / 2]byte
	_, _ = rand.Read(bits[:]) // it never fails
	hex.Encode(digits[:], bits[:])
	return digits
}

// transactionDigits hashes what names the request's transaction (RFC 3261 17.2.3).
// Each use has its own letter, so that a tag does not repeat a branch.
func (m *Message) transactionDigits(use byte) (digits [uniqueSize]byte) {
	var via Via
	var from, to Address
	var cseq CSeq
	var callID, uri Text
	if e := m.decode(HeaderVia, &via); e.Kind != 0 || !via.hasCookie() {
		// Of a faulty value, what could be read is as constant as the rest.
		_ = m.decode(HeaderFrom, &from)
		_ = m.decode(HeaderCSeq, &cseq)
		callID, uri = m.Get(HeaderCallID), m.RequestURI
		// The ACK of a failure has a To tag that its INVITE lacked.
		if m.Method != MethodInvite && m.Method != MethodAck && m.Method != MethodCancel {
			_ = m.decode(HeaderTo, &to)
		}
	}
	hash := sha256.New()
	var sum [sha256.Size]byte
	hash.Write(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(append(sum[:0], use), via.Port), cseq.Number))
	for _, field := range [...]Text{via.Host, via.Branch, from.Tag, to.Tag, callID, uri} {
		hash.Write(binary.BigEndian.AppendUint32(sum[:0], uint32(len(field))))
		hash.Write(field)
	}
	hex.Encode(digits[:], hash.Sum(sum[:0])[:uniqueSize/2])
	return digits
}

// hasCookie reports whether the branch names a transaction by itself.
func (v *Via) hasCookie() bool {
	return len(v.Branch) > len(magicCookie) && bytes.HasPrefix(v.Branch, []byte(magicCookie))
}
