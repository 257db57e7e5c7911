package model

// Input is what was read of one file.
type Input struct {
	Path string
	Stats
	SIPMessages   int
	FloorMessages int
	MSRPFrames    int
	// Bodies counts lone SDP, sipfrag and resource-list documents.
	Bodies int
	// Err says why the file could not be read.
	Err error
}

// Checked returns how many messages and documents of any kind were read.
func (in *Input) Checked() int { return in.SIPMessages + in.FloorMessages + in.MSRPFrames + in.Bodies }

// Sink receives the results of one capture, in the same order on every run.
// A nil function discards its results, and saves the work of making them.
// What the functions are given is theirs to keep, except an Event's Data.
type Sink struct {
	// Event comes before the findings that the message raises. A finding about
	// something missing comes later, when its time has run out.
	Event   func(Event)
	Finding func(Finding)
	// Session comes when a PoC session is over, or at the end of the capture.
	Session func(Session)
	// Call and Registration come likewise, for every call and every registration.
	Call         func(CallRecord)
	Registration func(Registration)
	// Stream comes when the call of an RTP stream is forgotten, or at the end of the capture.
	Stream func(Stream)
	// BareNotes says that notes are only counted, and so need no line, column,
	// field or excerpt.
	BareNotes bool
	// BareEvents says that messages are not shown in full, and so events need no
	// Data and floor messages no Fields.
	BareEvents bool
}

// DefaultMemory is how many MiB a capture may take, unless a limit says otherwise.
const DefaultMemory = 3072
