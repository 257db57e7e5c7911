package pionsdp_test

import (
	"fmt"
	"log"

	"github.com/pocwire/pocwire/sdpx/pionsdp"
)

func Example() {
	description, err := pionsdp.Unmarshal([]byte(`v=0
o=- 7 1 IN IP4 192.0.2.10
s=-
c=IN IP4 192.0.2.10
t=0 0
m=application 41002 udp TBCP
a=fmtp:TBCP queuing=1
`))
	if err != nil {
		log.Fatal(err)
	}
	floor := description.MediaDescriptions[0]
	floor.MediaName.Port.Value = 52002
	fmt.Println(floor.MediaName)

	s, err := pionsdp.FromPion(description)
	if err != nil {
		log.Fatal(err)
	}
	addr, _ := s.Floor().AddrPort()
	options, _ := s.Floor().TBCP()
	fmt.Println(addr, options.Queuing)
	// Output:
	// application 52002 udp TBCP
	// 192.0.2.10:52002 true
}
