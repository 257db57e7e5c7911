package model

import (
	"cmp"
	"fmt"
)

// causes says what a final status most often means in practice.
var causes = map[int]string{
	400: "the receiver could not understand the request",
	403: "the server does not allow it: check the account, its password and its rights",
	404: "the user, group or number is not known there, or is not registered",
	405: "the receiver does not take this method",
	408: "a later hop did not answer in time",
	410: "the user or number no longer exists",
	413: "the request is too large for the receiver",
	415: "the receiver does not take the type of the body",
	416: "the receiver does not take the scheme of the URI",
	420: "the request requires an extension that the receiver lacks",
	421: "the receiver requires an extension that the request does not offer",
	422: "the session interval is too short, and no longer one was tried",
	423: "the expiry is too short, and no longer one was tried",
	433: "the callee refuses anonymous calls",
	480: "the callee is not registered, cannot be reached or did not pick up",
	481: "the receiver does not know the dialog or transaction that the request names",
	482: "the request is routed in a loop",
	483: "the request ran out of hops, which suggests a routing loop",
	484: "the number is incomplete",
	486: "the callee is busy",
	488: "the receiver takes none of the offered media: compare codecs, transport and encryption",
	494: "the server requires a security agreement",
	500: "the server, or one behind it, has an internal fault",
	501: "the server does not implement the request",
	502: "a gateway got a bad answer from the next hop",
	503: "the server is overloaded or down, or has no working route",
	504: "a server behind this one did not answer in time",
	513: "the request is too large for the receiver",
	580: "the preconditions for the media were not met",
	600: "the callee is busy",
	603: "the callee declined",
	604: "the user or number does not exist anywhere",
	606: "the callee takes none of the offered media: compare codecs, transport and encryption",
}

// LikelyCause says in one line why the attempt failed, or "" if it did not.
func (a *Attempt) LikelyCause() string {
	if !a.Failed() {
		return ""
	}
	cause := a.meaning()
	if a.WasBound {
		cause = "a refresh or the removal of the binding failed; " + cause
	}
	if d := &a.Downstream; d.Status != 0 {
		cause += fmt.Sprintf("; further on it got %d %s", d.Status, d.Phrase)
		if d.Src.IsValid() {
			cause += " from " + d.Src.String()
		}
	}
	if warning := cmp.Or(a.Final.Warning, a.Downstream.Warning); warning != "" {
		cause += "; Warning: " + warning
	}
	if reason := cmp.Or(a.Final.Reason, a.Downstream.Reason); reason != "" {
		cause += "; Reason: " + reason
	}
	if len(a.Clues) > 0 {
		cause += "; see the finding " + a.Clues[0].Rule
	}
	return cause
}

func (a *Attempt) meaning() string {
	status := a.Final.Status
	challenged := status == 401 || status == 407
	switch {
	case a.Outcome == Unanswered:
		return "no final response came: the next hop may be down or unreachable, or its answers go astray"
	case status < 300:
		return "the invited client refused the session"
	case status < 400:
		return "it was redirected, and the capture shows no request to the new address"
	case challenged && a.Retries > 0:
		return "it was challenged again after a retry: check the user name, password and realm"
	case challenged:
		return "the challenge was not answered: the client may have no credentials for this realm"
	}
	return cmp.Or(causes[status], "the receiver refused it")
}
