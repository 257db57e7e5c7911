package sipmsg

import "strings"

// AppendUnquoted appends the content of a quoted string: without its quotes,
// backslashes and folds. Text that is not in quotes is appended unfolded.
func AppendUnquoted(dst, text []byte) []byte {
	quoted := len(text) >= 2 && text[0] == '"' && text[len(text)-1] == '"'
	if quoted {
		text = text[1 : len(text)-1]
	}
	for i := 0; i < len(text); i++ {
		c := text[i]
		if n := foldAt(text, i); n > 0 {
			c, i = ' ', cBlank.skip(text, i+n)-1
		} else if quoted && c == '\\' && i+1 < len(text) {
			i++
			c = text[i]
		}
		dst = append(dst, c)
	}
	return dst
}

// AppendQuoted appends text as a quoted string, for use as a display name, a
// parameter value or a warning text. A quoted string cannot carry CR or LF, and
// encoders refuse the result if text holds one.
func AppendQuoted(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for i := range len(text) {
		if c := text[i]; c < 0x80 && !cQuoted.has(c) {
			dst = append(dst, '\\')
		}
		dst = append(dst, text[i])
	}
	return append(dst, '"')
}

// AppendUnescaped appends a part of a URI with its %XX escapes decoded.
func AppendUnescaped(dst, text []byte) []byte {
	for i := 0; i < len(text); {
		var c byte
		c, i = unescapeAt(text, i)
		dst = append(dst, c)
	}
	return dst
}

// AppendEscaped appends text with everything but letters, digits and -_.!~*'()
// as a %XX escape, which makes it safe in any part of a URI but the host.
func AppendEscaped(dst []byte, text string) []byte {
	const hex = "0123456789ABCDEF"
	for i := range len(text) {
		if c := text[i]; cURIC.has(c) && !isReserved(c) {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		}
	}
	return dst
}

func isReserved(c byte) bool { return strings.IndexByte(";/?:@&=+$,", c) >= 0 }

func isEscape(b []byte, i int) bool {
	return i+2 < len(b) && b[i] == '%' && cHex.has(b[i+1]) && cHex.has(b[i+2])
}

func unescapeAt(b []byte, i int) (c byte, next int) {
	if !isEscape(b, i) {
		return b[i], i + 1
	}
	return hexDigit(b[i+1])<<4 | hexDigit(b[i+2]), i + 3
}

func hexDigit(c byte) byte { return c&15 + c>>6*9 }

// comparableAt returns the character at b[i] as RFC 3261 19.1.4 compares it: an
// escape equals the character that it stands for, unless that is reserved.
func comparableAt(b []byte, i int, fold bool) (c rune, next int) {
	x, next := unescapeAt(b, i)
	if next > i+1 && isReserved(x) {
		return 0x100 + rune(x), next
	}
	if fold {
		x = lower(x)
	}
	return rune(x), next
}

func equalEscaped(a, b []byte, fold bool) bool {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		var x, y rune
		x, i = comparableAt(a, i, fold)
		y, j = comparableAt(b, j, fold)
		if x != y {
			return false
		}
	}
	return i == len(a) && j == len(b)
}

// foldedKey returns a string that is the same for names that compare equal.
func foldedKey(name []byte, escaped bool) string {
	var key strings.Builder
	for i := 0; i < len(name); {
		c, next := rune(lower(name[i])), i+1
		if escaped {
			c, next = comparableAt(name, i, true)
		}
		key.WriteRune(c)
		i = next
	}
	return key.String()
}
