package main

import (
	"bytes"
	"time"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// story is a session of the group night-shift. Alice calls it and the server
// brings in Bob. Both talk, Alice adds Carol with a REFER, Carol asks for the
// floor while Bob has it, and all hang up.
func (n *network) story() {
	alice, bob, carol := n.newLeg("Alice", 11), n.newLeg("Bob", 12), n.newLeg("Carol", 13)

	invite := alice.invite(alice.client)
	if n.faulty {
		invite.Set(sipmsg.HeaderAcceptContact, "*;+g.poc.talkbust;require;explicit") // fault 1
	}
	call := n.request(alice.client, invite)
	n.trying(call)
	n.bringIn(bob, alice, func(ok *sipmsg.Message) {
		ok.Set(sipmsg.HeaderSessionExpires, "1800") // fault 2: no refresher
	})
	n.accept(alice, call, func(*sipmsg.Message) {})

	// The INVITE was Alice's request for the floor.
	n.grant(alice, bob)
	n.talk(alice, bob)
	n.release(alice, bob)

	n.wait(1200 * time.Millisecond)
	n.ask(bob, tbcp.PriorityNormal)
	n.grant(bob, alice)
	n.talk(bob, alice)
	n.release(bob, alice)

	n.wait(4 * time.Second)
	n.refer(alice, carol)

	n.wait(2 * time.Second)
	n.contend(alice, bob, carol)

	n.wait(3 * time.Second)
	n.transact(carol.client, carol.client.request(sipmsg.MethodBye))
	n.wait(1500 * time.Millisecond)
	n.transact(alice.client, alice.client.request(sipmsg.MethodBye))
	n.transact(bob.focus, bob.focus.request(sipmsg.MethodBye))
}

// bringIn invites a user, whose client answers by itself. fault spoils the answer.
func (n *network) bringIn(invited, inviter *leg, fault func(*sipmsg.Message)) {
	invite := invited.invite(invited.focus)
	invite.Add(sipmsg.HeaderReferredBy, inviter.client.address)
	invite.Add(sipmsg.HeaderAnswerMode, "Auto")
	call := n.request(invited.focus, invite)
	n.wait(90 * time.Millisecond)
	n.accept(invited, call, fault)
}

func (n *network) refer(referrer, invited *leg) {
	refer := referrer.client.request(sipmsg.MethodRefer)
	refer.Add(sipmsg.HeaderReferTo, invited.client.address)
	refer.Add(sipmsg.HeaderReferredBy, referrer.client.address)
	n.transact(referrer.client, refer)
	n.transact(referrer.focus, notify(referrer.focus, 100, "active;expires=60"))

	n.wait(time.Second) // Carol's handset has to be paged
	n.bringIn(invited, referrer, func(ok *sipmsg.Message) {
		// Fault 3: no clock rate, which the SDP encoder would refuse to write.
		ok.SetBody(sdpx.ContentType, bytes.Replace(ok.Body, []byte("AMR/8000"), []byte("AMR"), 1))
	})
	n.floor(invited.focus, tbcp.Packet{Type: tbcp.Idle})

	last := notify(referrer.focus, 200, "terminated;reason=noresource")
	if n.faulty {
		last.Del(sipmsg.HeaderEvent) // fault 4
	}
	n.transact(referrer.focus, last)
}

func notify(from *end, status int, state string) *sipmsg.Message {
	var progress sipfrag.Fragment
	progress.StartResponse(nil, status)
	m := from.request(sipmsg.MethodNotify)
	m.Add(sipmsg.HeaderEvent, "refer")
	m.Add(sipmsg.HeaderSubscriptionState, state)
	m.SetBody(sipfrag.ContentType, must(progress.Append(nil)))
	return m
}

// contend has Carol ask for the floor while Bob talks, and get it after him.
func (n *network) contend(alice, bob, carol *leg) {
	if n.faulty {
		n.ask(bob, tbcp.PriorityPreemptive) // fault 5: SDP allows no more than high
	} else {
		n.ask(bob, tbcp.PriorityHigh)
	}
	n.grant(bob, alice, carol)
	n.talk(bob, alice, carol)
	n.ask(carol, tbcp.PriorityNormal)
	if n.faulty {
		n.grant(carol, alice) // fault 6: Bob still has the floor
		n.talk(bob, alice)
		n.letGo(bob)
		n.taken(carol, bob)
	} else {
		n.floor(carol.focus, tbcp.Packet{Type: tbcp.QueueStatusResponse, Priority: tbcp.PriorityNormal, Position: 1})
		n.talk(bob, alice, carol)
		n.letGo(bob)
		n.grant(carol, alice, bob)
	}
	n.talk(carol, alice, bob)
	n.release(carol, alice, bob)
}
