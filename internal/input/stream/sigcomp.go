package stream

import (
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
)

var sigCompStream = &protocol{
	claims:  startsSigComp,
	open:    func(*flow) analyser { return sigCompCounter{} },
	skipped: true,
}

func startsSigComp(f *flow, data []byte) bool {
	mayStartMessage := f.aligned || f.searched == 0 && f.via.HasSIPPort()
	return mayStartMessage && sniff.IsSigComp(data, &f.via, false)
}

// sigCompCounter counts a connection as one gap.
type sigCompCounter struct{ holdsNothing }

func (sigCompCounter) bytes(f *flow, data []byte) int {
	if f.conversation.countOnce() {
		f.out.Gap(model.SkipSigComp, &f.via, f.at)
	}
	return len(data)
}
