package main

import (
	"bytes"
	"testing/fstest"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// symptoms names the rule whose failing example is each capture of docs/symptoms.md.
var symptoms = map[string]string{
	"no-audio":           "media/one-way-audio",
	"talker-unheard":     "media/speech-not-forwarded",
	"call-drops":         "route/response-to-wrong-address",
	"no-floor":           "floor/request-unanswered",
	"registration-fails": "auth/credentials-refused",
}

// misrouted is a call that times out, which no rule's example waits for.
const misrouted = `rule misrouted
use proxied invite 1s again=invite 2s last=invite
use call 31s later
@ invite again last
= client > core => client > server2
`

// captures returns each file by its path below examples/.
func captures() map[string][]byte {
	files := map[string][]byte{"clean.pcap": record(false), "faulty.pcap": record(true), "poc2-text.pcap": recordStory((*network).textStory, false)}
	library := must(example.Load(rules.Examples))
	for name, rule := range symptoms {
		files["symptoms/"+name+".pcap"] = recordSteps(library.Examples[rule].Failing)
	}
	own := must(example.Load(fstest.MapFS{"own/own.txt": {Data: []byte(misrouted)}}))
	files["symptoms/call-fails.pcap"] = recordSteps(own.Examples["misrouted"].Failing)
	return files
}

func recordSteps(steps []example.Step) []byte {
	var out bytes.Buffer
	file := must(pcapwrite.NewWriter(&out))
	for _, m := range must(example.Traffic(steps)) {
		check(file.Write(&m))
	}
	return out.Bytes()
}
