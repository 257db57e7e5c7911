package sipmsg

import "strconv"

// Method names a request method. The zero value means that there is none, as in
// a response.
type Method uint8

// The methods. Their names are case-sensitive, so "invite" is MethodOther.
const (
	MethodOther Method = iota + 1 // an extension method, known only by its text
	MethodAck
	MethodBye
	MethodCancel
	MethodInfo
	MethodInvite
	MethodMessage
	MethodNotify
	MethodOptions
	MethodPrack
	MethodPublish
	MethodRefer
	MethodRegister
	MethodSubscribe
	MethodUpdate
)

var methodNames = [...]string{
	MethodAck: "ACK", MethodBye: "BYE", MethodCancel: "CANCEL", MethodInfo: "INFO",
	MethodInvite: "INVITE", MethodMessage: "MESSAGE", MethodNotify: "NOTIFY",
	MethodOptions: "OPTIONS", MethodPrack: "PRACK", MethodPublish: "PUBLISH",
	MethodRefer: "REFER", MethodRegister: "REGISTER", MethodSubscribe: "SUBSCRIBE",
	MethodUpdate: "UPDATE",
}

func (m Method) known() bool { return m > MethodOther && int(m) < len(methodNames) }

// String returns the name as it is written in a message.
func (m Method) String() string {
	if m.known() {
		return methodNames[m]
	}
	return "Method(" + strconv.Itoa(int(m)) + ")"
}

// LookupMethod returns the method of that name, or MethodOther.
func LookupMethod[T ~string | ~[]byte](name T) Method {
	for m := MethodAck; len(name) > 0 && m.known(); m++ {
		if known := methodNames[m]; known[0] == name[0] && known == string(name) {
			return m
		}
	}
	return MethodOther
}

// method writes m, or text if m has no name.
func (w *writer) method(m Method, text Text) {
	if m.known() {
		w.literal(methodNames[m])
	} else {
		w.token(text, ErrMethod)
	}
}

var reasonPhrases = map[int]string{
	100: "Trying", 180: "Ringing", 181: "Call Is Being Forwarded", 182: "Queued",
	183: "Session Progress", 200: "OK", 202: "Accepted",
	300: "Multiple Choices", 301: "Moved Permanently", 302: "Moved Temporarily",
	305: "Use Proxy", 380: "Alternative Service",
	400: "Bad Request", 401: "Unauthorized", 402: "Payment Required", 403: "Forbidden",
	404: "Not Found", 405: "Method Not Allowed", 406: "Not Acceptable",
	407: "Proxy Authentication Required", 408: "Request Timeout", 410: "Gone",
	412: "Conditional Request Failed", 413: "Request Entity Too Large",
	414: "Request-URI Too Long", 415: "Unsupported Media Type", 416: "Unsupported URI Scheme",
	420: "Bad Extension", 421: "Extension Required", 422: "Session Interval Too Small",
	423: "Interval Too Brief", 429: "Provide Referrer Identity", 480: "Temporarily Unavailable",
	481: "Call/Transaction Does Not Exist", 482: "Loop Detected", 483: "Too Many Hops",
	484: "Address Incomplete", 485: "Ambiguous", 486: "Busy Here", 487: "Request Terminated",
	488: "Not Acceptable Here", 489: "Bad Event", 491: "Request Pending", 493: "Undecipherable",
	500: "Server Internal Error", 501: "Not Implemented", 502: "Bad Gateway",
	503: "Service Unavailable", 504: "Server Time-out", 505: "Version Not Supported",
	513: "Message Too Large", 600: "Busy Everywhere", 603: "Decline",
	604: "Does Not Exist Anywhere", 606: "Not Acceptable",
}

// StatusText returns the usual reason phrase for a status code, or "".
func StatusText(code int) string { return reasonPhrases[code] }
