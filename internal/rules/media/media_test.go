package media_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestCalls(t *testing.T) {
	ruletest.Run(t, "use phone invite ok ack", []ruletest.Case{
		{Name: "a-timestamp-stands", Script: "use phone alice\n@ alice\n~ Count=100 => Count=100 Ticks=0", Want: "media/timestamp-breaks"},
		{Name: "a-talkspurt-starts-anew", Script: "use phone alice alice-more\n@ alice-more\n~ Sequence=200 Timestamp=16000 => Marker=true Sequence=20000 Timestamp=0"},
		{
			Name: "one-marked-timestamp-is-wrong", Want: "media/timestamp-breaks",
			Script: "use phone alice odd=alice-more alice-more\n@ odd\n~ Timestamp=16000 Count=100 => Marker=true\n@ alice-more\n~ Sequence=200 => Marker=true Sequence=201",
		},
		{Name: "a-small-jump-is-no-loss", Script: "use phone alice alice-more\n@ alice-more\n~ Sequence=200 => Sequence=900", Want: "media/sequence-jumps"},
		{Name: "an-unlisted-type", Script: "use phone alice\n@ alice\n~ Count=100 => Count=100 PayloadType=8", Want: "floor/payload-type-not-negotiated"},
		{Name: "a-lone-unlisted-type", Script: "use phone alice alice-more\n@ alice-more\n~ Count=100 => PayloadType=20"},
		{Name: "one-end-stops", Script: "use phone bob alice\n@ alice\n~ Count=100 => Count=600", Want: "media/one-way-audio"},
		{Name: "one-end-suppresses-silence", Script: "use phone bob alice\n@ bob\n~ Count=100 => PayloadType=13 Size=1\n@ alice\n~ Count=100 => Count=600"},
		{Name: "one-end-sends-keep-alives", Script: "use phone bob alice\n@ bob\n~ Count=100 => Size=0\n@ alice\n~ Count=100 => Count=600"},
		{Name: "media-after-a-plain-bye", Script: "use phone bye bye-ok 2s alice\n@ alice\n~ Count=100 => Count=600"},
		{Name: "octet-aligned-as-agreed", Script: "use phone alice\n@ invite ok\n~ a=sendrecv => a=fmtp:97 octet-align=1\n@ alice\n~ Count=100 => Count=100 Size=33 Payload=f03c"},
		{
			Name: "octet-aligned-ignored", Want: "media/amr-packing-differs",
			Script: "use phone alice\n@ invite ok\n~ a=sendrecv => a=fmtp:97 octet-align=1\n@ alice\n~ Count=100 => Count=100 Size=32 Payload=f3c0",
		},
	})
}

func TestEarlyMediaIsOneWay(t *testing.T) {
	ruletest.Run(t, "use phone invite ok bob", []ruletest.Case{
		{Name: "early", Script: "@ ok\n~ 200 OK => 183 Session Progress\n@ bob\n~ Count=100 => Count=400"},
	})
}

func TestBursts(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack\nuse floor-bob", []ruletest.Case{
		{Name: "repacked", Script: "use burst request..\n@ forwarded\n~ Count=100 => Count=50 Ticks=320 Size=27"},
		{Name: "dropped-and-renumbered", Script: "use burst request..\n@ forwarded\n~ Count=100 => Count=50 Ticks=320", Want: "media/speech-lost"},
		{Name: "short", Script: "use burst bob-request..speech release..\n@ speech\n~ Sequence=100 Timestamp=0 Count=100 => Sequence=160 Count=40"},
		{
			Name: "lost-before-the-server", Want: "media/packets-lost",
			Script: "use burst request..\n@ speech forwarded\n~ Count=100 => Count=100 Every=3",
		},
		{Name: "speech-before-taken", Script: "use burst request granted speech forwarded taken release.."},
		{Name: "a-silent-talker-is-one-cause", Script: "use burst bob-request..taken 2s release..\nuse floor heard", Want: "media/talker-sends-nothing"},
	})
}
