package message_test

import (
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestOnlyAHarmfulFormIsAnError(t *testing.T) {
	const (
		initial          = "To: <sip:b@example.com>"
		request, success = "message/request-without-contact", "message/success-without-contact"
	)
	for _, tt := range []struct {
		rule     string
		want     model.Severity
		messages []string
	}{
		{request, model.Error, []string{compose("REFER", initial, "-Contact")}},
		{request, model.Warning, []string{compose("REFER", "-Contact")}},
		{request, model.Warning, []string{compose("NOTIFY", initial, "-Contact")}},
		{success, model.Error, []string{compose("INVITE", initial), compose("200 INVITE", "-Contact")}},
		{success, model.Warning, []string{compose("INVITE"), compose("200 INVITE", "-Contact")}},
		{success, model.Warning, []string{compose("REFER", initial), compose("200 REFER", "-Contact", "Refer-Sub: false")}},
		{success, model.Error, []string{compose("SUBSCRIBE", initial), compose("200 SUBSCRIBE", "-Contact")}},
		{success, model.Warning, []string{compose("200 SUBSCRIBE", "-Contact")}},
		{"message/binding-without-expires", model.Error, []string{compose("200 REGISTER")}},
		{"message/binding-without-expires", model.Warning, []string{compose("200 REGISTER", "Expires: 60")}},
		{"message/body-without-content-type", model.Warning, []string{compose("OPTIONS", "Content-Length: 2", "\r\n\r\n")}},
	} {
		var traffic []model.Message
		for _, text := range tt.messages {
			traffic = append(traffic, model.Message{Transport: model.UDP, Data: []byte(text)})
		}
		found := ruletest.Check(traffic)
		if !slices.ContainsFunc(found, func(f model.Finding) bool { return f.Rule == tt.rule && f.Severity == tt.want }) {
			t.Errorf("no %s of %s in %q: got %+v", tt.want, tt.rule, tt.messages, found)
		}
	}
}
