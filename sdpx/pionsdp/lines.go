package pionsdp

import (
	"errors"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/sdpx"
)

// reason says why a line cannot be converted. It is empty if the line can.
type reason string

const (
	noPlace   reason = "pion has no place for it"
	onlyOne   reason = "pion holds only one such line"
	malformed reason = "its fields cannot be read"
	tooLarge  reason = "a number is too large for pion"
)

// converter fills a SessionDescription line by line.
type converter struct {
	session sdp.SessionDescription
	media   *sdp.MediaDescription // the current one; nil at session level
	seen    [256]bool             // line types at session level
}

func (c *converter) take(line sdpx.Line) reason {
	typ, value := line.Type(), line.Value().String()
	switch {
	case strings.ContainsRune(value, '\r'):
		return "it holds a CR"
	case typ == 0 && strings.Trim(value, " \t") == "":
		return ""
	case typ == 'm':
		return c.takeMedia(line.Value())
	case c.media != nil:
		return takeShared(line, &c.media.MediaTitle, &c.media.ConnectionInformation,
			&c.media.Bandwidth, &c.media.EncryptionKey, &c.media.Attributes)
	case c.seen[typ] && strings.IndexByte("vosuepz", typ) >= 0:
		return onlyOne
	}
	c.seen[typ] = true
	d := &c.session
	switch typ {
	case 'v':
		version, err := strconv.Atoi(strings.Trim(value, " \t"))
		d.Version = sdp.Version(version)
		return unless(err == nil, malformed)
	case 'o':
		return takeOrigin(&d.Origin, value)
	case 's':
		d.SessionName = sdp.SessionName(value)
	case 'u':
		var err error
		d.URI, err = url.Parse(value)
		return unless(err == nil && d.URI.String() == value, "net/url would change it")
	case 'e':
		d.EmailAddress = new(sdp.EmailAddress(value))
	case 'p':
		d.PhoneNumber = new(sdp.PhoneNumber(value))
	case 't', 'r', 'z':
		return c.takeTime(typ, line.Value())
	default:
		return takeShared(line, &d.SessionInformation, &d.ConnectionInformation, &d.Bandwidth, &d.EncryptionKey, &d.Attributes)
	}
	return ""
}

func unless(ok bool, r reason) reason {
	if ok {
		return ""
	}
	return r
}

func readable(err error) bool { return err == nil || errors.Is(err, sdpx.ErrSpace) }

// judge gives the reason for a value that sdpx parsed, which reads a number that
// is too large as the largest that fits.
func judge(err error, saturated bool) reason {
	if !readable(err) {
		return malformed
	}
	return unless(!saturated, tooLarge)
}

func fields(value string) []string {
	return strings.FieldsFunc(value, func(r rune) bool { return r == ' ' || r == '\t' })
}

func setOnce[T any](field **T, value T) reason {
	if *field != nil {
		return onlyOne
	}
	*field = &value
	return ""
}

// takeShared takes a line that may stand at either level.
func takeShared(line sdpx.Line, title **sdp.Information, connection **sdp.ConnectionInformation,
	bandwidths *[]sdp.Bandwidth, key **sdp.EncryptionKey, attributes *[]sdp.Attribute,
) reason {
	value := line.Value().String()
	switch line.Type() {
	case 'i':
		return setOnce(title, sdp.Information(value))
	case 'k':
		return setOnce(key, sdp.EncryptionKey(value))
	case 'c':
		f := fields(value)
		if len(f) != 3 {
			return malformed
		}
		// Pion's parser too leaves a multicast suffix in Address.
		return setOnce(connection, sdp.ConnectionInformation{NetworkType: f[0], AddressType: f[1], Address: &sdp.Address{Address: f[2]}})
	case 'b':
		var b sdpx.Bandwidth
		err := b.Parse(line.Value())
		typ, experimental := strings.CutPrefix(b.Type.String(), "X-")
		*bandwidths = append(*bandwidths, sdp.Bandwidth{Experimental: experimental, Type: typ, Bandwidth: b.Value})
		return judge(err, b.Value == math.MaxUint64)
	case 'a':
		name, attrValue, _ := strings.Cut(value, ":")
		*attributes = append(*attributes, sdp.Attribute{Key: name, Value: attrValue})
		return ""
	}
	return noPlace
}

// takeOrigin does not use sdpx.Origin, so that a faulty address is carried over.
func takeOrigin(o *sdp.Origin, value string) reason {
	f := fields(value)
	if len(f) != 6 {
		return malformed
	}
	id, idErr := strconv.ParseUint(f[1], 10, 64)
	version, versionErr := strconv.ParseUint(f[2], 10, 64)
	*o = sdp.Origin{Username: f[0], SessionID: id, SessionVersion: version, NetworkType: f[3], AddressType: f[4], UnicastAddress: f[5]}
	err := errors.Join(idErr, versionErr)
	if errors.Is(err, strconv.ErrRange) {
		return tooLarge
	}
	return unless(err == nil, malformed)
}

func (c *converter) takeTime(typ byte, value []byte) reason {
	d := &c.session
	switch {
	case typ == 'z':
		var zones sdpx.TimeZones
		err, saturated := zones.Parse(value), false
		for _, z := range zones {
			d.TimeZones = append(d.TimeZones, sdp.TimeZone{AdjustmentTime: z.Time, Offset: z.Offset})
			saturated = saturated || z.Time == math.MaxUint64 || max(z.Offset, -z.Offset) == math.MaxInt64
		}
		return judge(err, saturated)
	case typ == 't' && c.seen['z'] && len(d.TimeDescriptions) > 0:
		return "pion would move the z= line before it to the last t="
	case typ == 't':
		var t sdpx.Timing
		err := t.Parse(value)
		d.TimeDescriptions = append(d.TimeDescriptions, sdp.TimeDescription{Timing: sdp.Timing{StartTime: t.Start, StopTime: t.Stop}})
		return judge(err, max(t.Start, t.Stop) == math.MaxUint64)
	case len(d.TimeDescriptions) == 0:
		return noPlace
	}
	var r sdpx.RepeatTimes
	err := r.Parse(value)
	last := &d.TimeDescriptions[len(d.TimeDescriptions)-1]
	last.RepeatTimes = append(last.RepeatTimes, sdp.RepeatTime{Interval: r.Interval, Duration: r.Duration, Offsets: r.Offsets})
	return judge(err, max(r.Interval, r.Duration) == math.MaxInt64 || slices.Contains(r.Offsets, math.MaxInt64))
}

func (c *converter) takeMedia(value []byte) reason {
	var l sdpx.MediaLine
	err := l.Parse(value)
	if errors.Is(err, sdpx.ErrNoFormat) {
		err = nil // pion holds an empty list
	}
	c.media = &sdp.MediaDescription{MediaName: sdp.MediaName{
		Media:  l.Type.String(),
		Port:   sdp.RangedPort{Value: int(l.Port)},
		Protos: strings.Split(l.Proto.String(), "/"),
	}}
	for format := range l.Formats.All() {
		c.media.MediaName.Formats = append(c.media.MediaName.Formats, format.String())
	}
	if l.PortCount > 0 {
		c.media.MediaName.Port.Range = new(int(l.PortCount))
	}
	c.session.MediaDescriptions = append(c.session.MediaDescriptions, c.media)
	return judge(err, l.PortCount > math.MaxInt32)
}
