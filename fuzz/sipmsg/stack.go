package sipmsg

import (
	"net/netip"

	"github.com/pocwire/pocwire/sipmsg"
)

// checkRejection checks that any request can be answered, and that the answer to
// one that passes the check is sound and leads back to its source.
func checkRejection(request *sipmsg.Message) {
	request = request.Clone()
	receiver := sipmsg.Receiver{Methods: []sipmsg.Method{sipmsg.MethodInvite}, BodyTypes: []string{"application/sdp"}}
	status, cause := receiver.Check(request)
	must((status == 0) == (cause == nil), "status %d for %v", status, cause)
	source := netip.MustParseAddrPort("192.0.2.1:7")
	request.SetReceived(source)
	var response sipmsg.Message
	if !receiver.Reject(&response, request, max(status, 400)) {
		return
	}
	_, err := response.Append(nil)
	must(err == nil, "the %d is refused: %v", status, err)
	if status != 0 {
		return
	}
	must(response.Validate() == nil, "the rejection %q is faulty", &response)
	via, _ := response.Via()
	to, ok := via.ResponseAddr()
	must(via.Params.Has("maddr") || ok && to.Addr() == source.Addr(), "%v leads to %v", via, to)
}

// checkDerived checks that a valid request gives valid requests in its dialog.
func checkDerived(request *sipmsg.Message) {
	var response, derived sipmsg.Message
	derived.StartCancel(request)
	response.StartResponse(request, 200)
	response.SetTag(sipmsg.HeaderTo, "t")
	var dialog sipmsg.Dialog
	if dialog.StartUAS(request, &response) != nil || request.Validate() != nil {
		return
	}
	derived.StartInDialog(&dialog, sipmsg.MethodBye)
	must(derived.Validate() == nil && dialog.Matches(&derived), "the BYE is %q", &derived)
}
