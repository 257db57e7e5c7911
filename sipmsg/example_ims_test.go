package sipmsg_test

import (
	"fmt"

	"github.com/pocwire/pocwire/sipmsg"
)

func ExampleSecurityMechanism() {
	var m sipmsg.Message
	m.Add(sipmsg.HeaderSecurityServer, "ipsec-3gpp;q=0.2;port-s=5064, tls;q=0.1")

	var mechanism sipmsg.SecurityMechanism
	for list := m.List(sipmsg.HeaderSecurityServer); list.Next(&mechanism); {
		q, _ := mechanism.Params.Get("q")
		fmt.Println(mechanism.Name, q)
	}
	// Output:
	// ipsec-3gpp 0.2
	// tls 0.1
}

// A client preloads the Service-Route of its registration as its Route.
func Example_serviceRoute() {
	var registered, invite sipmsg.Message
	registered.Add(sipmsg.HeaderServiceRoute, "<sip:orig@scscf.example.com;lr>")

	var hop sipmsg.Address
	for list := registered.List(sipmsg.HeaderServiceRoute); list.Next(&hop); {
		invite.AddValue(sipmsg.HeaderRoute, &hop)
	}
	fmt.Println(invite.Get(sipmsg.HeaderRoute))
	// Output: <sip:orig@scscf.example.com;lr>
}
