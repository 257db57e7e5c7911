package sipmsg_test

import (
	"fmt"

	"github.com/pocwire/pocwire/sipmsg"
)

func ExampleResourcePriority() {
	var m sipmsg.Message
	_ = m.Parse([]byte("REFER sip:session@example.com SIP/2.0\r\n" +
		"Resource-Priority: mcpttp.15, wps.1\r\n" +
		"P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\r\n" +
		"Target-Dialog: a1@client;local-tag=1;remote-tag=2\r\n\r\n"))

	var priority sipmsg.ResourcePriority
	for list := m.List(sipmsg.HeaderResourcePriority); list.Next(&priority); {
		fmt.Println(priority.Namespace, priority.Priority)
	}
	var service sipmsg.Service
	for list := m.List(sipmsg.HeaderPPreferredService); list.Next(&service); {
		fmt.Println(service.URN)
	}
	target, err := m.TargetDialog()
	fmt.Println(target.CallID, target.LocalTag, target.RemoteTag, err)
	// Output:
	// mcpttp 15
	// wps 1
	// urn:urn-7:3gpp-service.ims.icsi.mcptt
	// a1@client 1 2 <nil>
}
