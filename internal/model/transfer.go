package model

// Transfer is one MSRP message of a session, such as a text or a file, on one leg.
type Transfer struct {
	// First is the first of its chunks that the capture holds.
	First Place
	// From and To are the URIs of the leg's two parties.
	From, To string
	// ContentType is that of the content inside a CPIM wrapper, if there is one.
	ContentType string
	// Size is the highest byte seen, wrapper included.
	Size  int64
	State TransferState
	// Status is the code of a failure.
	Status int
}

// TransferState is how far a message has got.
type TransferState string

// The states. Accepted is by the next hop, and Delivered by a REPORT from the far end.
const (
	TransferUnfinished TransferState = "unfinished"
	TransferSent       TransferState = "sent"
	TransferAccepted   TransferState = "accepted"
	TransferDelivered  TransferState = "delivered"
	TransferAborted    TransferState = "aborted"
	TransferFailed     TransferState = "failed"
)
