package view

import "unsafe"

// Cap returns b without spare capacity, so that appending to it copies it and
// cannot overwrite what follows it in the input.
//
// Cap a view last, as it is handed out. Cap(b[i:i]) still points at i, while
// b[i:i:i] and the empty tail of a capped view do not: Go leaves the pointer of
// a slice with no capacity where it was.
func Cap[B ~[]byte](b B) B { return b[:len(b):len(b)] }

// Offset returns where part starts in whole, and whether it lies in whole at
// all. Either may be capped.
//
// An empty part is placed where it points. For the empty tail of a slice with no
// spare capacity, that is the start of that slice (see Cap). Only the tail of
// whole itself can be told from this, and is placed at the end.
func Offset(whole, part []byte) (int, bool) {
	at := address(part) - address(whole)
	if part == nil || at > uintptr(len(whole)) || len(part) > len(whole)-int(at) {
		return 0, false
	}
	if at == 0 && cap(part) == 0 && cap(whole) == len(whole) {
		return len(whole), true
	}
	return int(at), true
}

// Overlap reports whether a and b share a byte. To learn whether appending to
// dst could overwrite in, ask Overlap(dst[len(dst):cap(dst)], in).
func Overlap(a, b []byte) bool {
	return len(a) > 0 && len(b) > 0 &&
		(address(a)-address(b) < uintptr(len(b)) || address(b)-address(a) < uintptr(len(a)))
}

// Apart returns dst, or a copy of it with as much room if appending to dst could
// overwrite one of views. An encoder calls it first, with all that it will read.
func Apart(dst []byte, views ...[]byte) []byte {
	for _, v := range views {
		if Overlap(dst[len(dst):cap(dst)], v) {
			return append(make([]byte, 0, cap(dst)), dst...)
		}
	}
	return dst
}

// address is the codecs' one use of unsafe: Go has no other way to order two
// pointers, and a capped view's capacity says nothing of its place. The number
// is only subtracted from another, and never becomes a pointer again. A stack
// can move only at a call, and these are inlined.
func address(b []byte) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(b))) //nolint:gosec // See above.
}
