package textlog_test

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestSpelledLineEnds(t *testing.T) {
	message := strings.Replace(invite, "To: ", `To: "Bob" `, 1)
	quoted, _ := json.Marshal(wire(message))
	for name, text := range map[string]string{
		"pager":          strings.ReplaceAll(message, "\n", "^M\n"),
		"syslog by line": prefixed("May  1 10:00:00 host sipd[7]: ", strings.ReplaceAll(message, "\n", "#015\n")),
		"rsyslog":        "May  1 10:00:00 host sipd[7]: " + strings.ReplaceAll(message, "\n", "#015#012") + "\n",
		"BSD syslog":     "May  1 10:00:00 host " + strings.TrimSpace(strings.ReplaceAll(message, "\n", "^M ")) + "\n",
		"JSON":           `{"level":"debug","msg":` + string(quoted) + "}\n",
		"logcat":         prefixed("05-01 10:00:00.000 12-34/com.example I/System.out: ", message),
		"short prefix":   prefixed("host sipd: ", message),
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(t, text+text)
			expect(t, got, message, message)
		})
	}
}

func TestMessageOnOneLineKeepsItsColumns(t *testing.T) {
	text := "sipd: " + strings.ReplaceAll(invite, "\n", "#015#012")
	got, _ := read(t, "title\n"+text)
	if len(got) != 1 || got[0].Lines[1].Number != 2 || int(got[0].Lines[1].Indent) != strings.Index(text, "Via:") {
		t.Errorf("got %+v, want the Via on line 2 after %d characters", got, strings.Index(text, "Via:"))
	}
}
