package sdpx

import "bytes"

// check returns the first fault in the line, with an offset in its text.
func (l *Line) check() Error {
	e := l.checkGrammar()
	if e.Kind == 0 {
		return e
	}
	return l.blameControl(e)
}

// blameControl replaces e if a control character explains what the grammar
// tripped over.
func (l *Line) blameControl(e Error) Error {
	if i := indexControl(l.text); i >= 0 {
		return fault(ErrCharacter, i, i+1)
	}
	return e
}

func (l *Line) checkGrammar() Error {
	switch {
	case l.typ == 0:
		return fault(ErrLineForm, 0, len(l.text))
	case l.valueAt != 2:
		return fault(ErrLineForm, 0, int(l.valueAt))
	case l.text[0] != l.typ || sessionRanks[l.typ] == 0 && l.typ != 'm':
		return fault(ErrLineType, 0, 1)
	case l.typ == 'a':
		return l.checkAttribute()
	}
	e := checkValue(l.typ, l.text[2:])
	e.Offset += 2
	return e
}

func checkValue(typ byte, value []byte) Error {
	switch typ {
	case 'v':
		if string(value) == "0" {
			return Error{}
		}
		sc := scanner{data: value}
		if !sc.next().Equal("0") {
			return sc.fail(ErrVersion)
		}
		return sc.end(ErrVersion)
	case 'o':
		return new(Origin).parse(value)
	case 'c':
		return new(Connection).parse(value)
	case 'b':
		return new(Bandwidth).parse(value)
	case 't':
		return new(Timing).parse(value)
	case 'r':
		return checkRepeatTimes(value)
	case 'z':
		return checkTimeZones(value)
	case 'm':
		return new(MediaLine).parse(value)
	case 'u':
		return checkText(value, len(value) == 0 || is(value, classVisible), ErrURI)
	case 'e':
		return checkText(value, isEmail(value), ErrEmail)
	case 'p':
		return checkText(value, isPhone(value), ErrPhone)
	case 'k':
		return checkText(value, isKey(value), ErrKey)
	}
	return checkText(value, len(value) > 0, ErrEmptyValue)
}

func checkText(value []byte, ok bool, kind ErrorKind) Error {
	if !ok || indexControl(value) >= 0 {
		return fault(kind, 0, len(value))
	}
	return Error{}
}

// isEmail looks only for the "@": the rest of addr-spec is too free to judge.
func isEmail(value []byte) bool {
	local, domain, _ := cut(value, '@')
	return len(local) > 0 && len(domain) > 0
}

func isPhone(value []byte) bool {
	phone, comment, hasComment := cut(value, '(')
	if name, rest, found := cut(value, '<'); found {
		var closed bool
		if phone, rest, closed = cut(rest, '>'); len(name) == 0 || !closed || len(rest) > 0 {
			return false
		}
	} else if hasComment && (len(comment) < 2 || bytes.IndexByte(comment, ')') != len(comment)-1) {
		return false
	}
	phone = bytes.TrimPrefix(phone, []byte("+"))
	return len(phone) > 1 && is(phone[:1], classDigit) && len(bytes.Trim(phone, "0123456789 -")) == 0
}

func isKey(value []byte) bool {
	method, key, hasKey := cut(value, ':')
	switch string(method) {
	case "prompt":
		return !hasKey
	case "clear":
		return len(key) > 0
	case "base64":
		digits := bytes.TrimRight(key, "=")
		for _, c := range digits {
			if classes[c]&classAlphanum == 0 && c != '+' && c != '/' {
				return false
			}
		}
		return hasKey && len(key)%4 == 0 && len(key)-len(digits) <= 2
	case "uri":
		return hasKey && span(key, classVisible) == len(key)
	}
	return false
}

func (l *Line) checkAttribute() Error {
	name, value := l.text[2:l.nameEnd], l.afterColon()
	hasValue := int(l.nameEnd) < len(l.text)
	var e Error
	switch {
	case l.attr != AttrOther && string(name) == attrNames[l.attr]:
		e = checkAttrValue(l.attr, value, hasValue)
	case !is(name, classToken):
		return l.checkAttrName(name)
	case hasValue:
		e = checkText(value, len(value) > 0, ErrEmptyValue)
	}
	e.Offset += len(l.text) - len(value)
	return e
}

func (l *Line) checkAttrName(name []byte) Error {
	sc := scanner{data: name}
	if sc.next(); !sc.is(classToken) || sc.more() {
		return faultAt(ErrAttributeName, l.text, name)
	}
	e := sc.end(ErrAttributeName)
	e.Offset += 2
	return e
}

func checkAttrValue(attr Attr, value []byte, hasValue bool) Error {
	switch attr {
	case AttrRTPMap:
		return new(RTPMap).parse(value)
	case AttrFmtp:
		return checkFmtp(value)
	case AttrRTCP:
		return new(RTCP).parse(value)
	case AttrPtime, AttrMaxPtime:
		return new(Ptime).parse(value)
	case AttrLabel:
		return new(Label).parse(value)
	case AttrFloorID:
		return new(FloorID).parse(value)
	case AttrQoE:
		return new(QoE).parse(value)
	case AttrUPCC:
		return new(UPCC).parse(value)
	case AttrPath:
		return new(Path).parse(value)
	case AttrAcceptTypes, AttrAcceptWrappedTypes:
		return new(MediaTypes).parse(value)
	case AttrMaxSize:
		return new(MaxSize).parse(value)
	}
	return checkText(value, !hasValue, ErrDirection)
}

func checkFmtp(value []byte) Error {
	if params, ok := bytes.CutPrefix(value, []byte(formatTBCP+" ")); ok && new(TBCPParams).readPlain(params) {
		return Error{}
	}
	var f Fmtp
	if e := f.parse(value); e.Kind != 0 || !f.Format.EqualFold(formatTBCP) {
		return e
	}
	e := new(TBCPParams).parse(f.Params)
	e.Offset += len(value) - len(f.Params)
	return e
}
