package jsonl

import (
	"slices"
	"strings"
)

// SDP is a session description. Its lines are only cut at their separators:
// sdpx would refuse the faulty values that a user wants to see and to write.
type SDP struct {
	Version *Value   `json:"version,omitempty"`
	Origin  *Origin  `json:"origin,omitempty"`
	Name    *Text    `json:"name,omitempty"`
	Times   []Timing `json:"times,omitempty"`
	Section
	Media []Media `json:"media,omitempty"`
}

// Section has the lines that the session and each stream can have.
type Section struct {
	Connection *Address    `json:"connection,omitempty"`
	Bandwidths []Bandwidth `json:"bandwidths,omitempty"`
	Attributes []Attribute `json:"attributes,omitempty"`
	// Other has whole lines that fit no field: rare, repeated or misshapen ones.
	Other []Text `json:"other,omitempty"`
}

// Media is a stream. If its m= line is misshapen, that is the first of Other.
type Media struct {
	Type    *Text   `json:"type,omitempty"`
	Port    *Value  `json:"port,omitempty"`
	Proto   *Text   `json:"proto,omitempty"`
	Formats []Value `json:"formats,omitempty"`
	Section
}

// Origin is an o= line.
type Origin struct {
	Username       Text  `json:"username"`
	SessionID      Value `json:"session_id"`
	SessionVersion Value `json:"session_version"`
	Address
}

// Address is a c= line, or the end of an o= line, of network type IN.
type Address struct {
	AddressType Text `json:"address_type"`
	Address     Text `json:"address"`
}

// Timing is a t= line.
type Timing struct {
	Start Value `json:"start"`
	Stop  Value `json:"stop"`
}

// Bandwidth is a b= line.
type Bandwidth struct {
	Type  Text  `json:"type"`
	Value Value `json:"value"`
}

// Attribute is an a= line.
type Attribute struct {
	Name  Text   `json:"name"`
	Value *Value `json:"value,omitempty"`
}

var numericAttributes = []string{"max-size", "maxptime", "ptime", "rtcp", "upcc"}

// readSDP returns nil unless data starts like a line of SDP.
func readSDP(data string) *SDP {
	if start := strings.TrimLeft(data, " \t\r\n"); len(start) < 2 || start[1] != '=' {
		return nil
	}
	s := new(SDP)
	section := &s.Section
	for line := range strings.Lines(data) {
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		kind, value, hasValue := strings.Cut(line, "=")
		read := false
		switch {
		case !hasValue:
		case kind == "m":
			s.Media = append(s.Media, readMedia(value))
			last := &s.Media[len(s.Media)-1]
			section, read = &last.Section, last.Type != nil
		default:
			read = section.read(kind, value) || len(s.Media) == 0 && s.read(kind, value)
		}
		if !read {
			section.Other = append(section.Other, Text(line))
		}
	}
	return s
}

// words cuts value at single spaces, and returns nil if it has other spacing.
func words(value string) []string {
	if list := strings.Split(value, " "); !slices.Contains(list, "") {
		return list
	}
	return nil
}

func readMedia(value string) Media {
	list := words(value)
	if len(list) < 3 {
		return Media{}
	}
	m := Media{Type: new(Text(list[0])), Port: new(numeric(list[1])), Proto: new(Text(list[2]))}
	for _, format := range list[3:] {
		m.Formats = append(m.Formats, numeric(format))
	}
	return m
}

func (s *SDP) read(kind, value string) bool {
	switch list := words(value); {
	case kind == "v" && s.Version == nil:
		s.Version = new(numeric(value))
	case kind == "o" && s.Origin == nil && len(list) == 6 && list[3] == "IN":
		s.Origin = &Origin{Text(list[0]), numeric(list[1]), numeric(list[2]), Address{Text(list[4]), Text(list[5])}}
	case kind == "s" && s.Name == nil:
		s.Name = new(Text(value))
	case kind == "t" && len(list) == 2:
		s.Times = append(s.Times, Timing{numeric(list[0]), numeric(list[1])})
	default:
		return false
	}
	return true
}

func (s *Section) read(kind, value string) bool {
	name, after, hasColon := strings.Cut(value, ":")
	switch list := words(value); {
	case kind == "c" && s.Connection == nil && len(list) == 3 && list[0] == "IN":
		s.Connection = &Address{Text(list[1]), Text(list[2])}
	case kind == "b" && hasColon:
		s.Bandwidths = append(s.Bandwidths, Bandwidth{Text(name), numeric(after)})
	case kind == "a":
		a := Attribute{Name: Text(name)}
		if hasColon && slices.Contains(numericAttributes, name) {
			a.Value = new(numeric(after))
		} else if hasColon {
			a.Value = &Value{Text: Text(after)}
		}
		s.Attributes = append(s.Attributes, a)
	default:
		return false
	}
	return true
}
