package view

import "testing"

func TestOffsetPlacesEveryViewCappedOrNot(t *testing.T) {
	buffer := []byte("..0123456789..")
	whole := buffer[2:12]
	for i := range len(whole) + 1 {
		for j := i; j <= len(whole); j++ {
			for _, part := range [][]byte{whole[i:j], Cap(whole[i:j])} {
				if at, ok := Offset(whole, part); at != i || !ok {
					t.Errorf("[%d:%d] with capacity %d is at %d, %v", i, j, cap(part), at, ok)
				}
			}
		}
	}
	for _, outside := range [][]byte{nil, []byte("34"), buffer[1:4], buffer[11:13], buffer[13:13], buffer} {
		if at, ok := Offset(whole, outside); ok {
			t.Errorf("%q is at %d", outside, at)
		}
	}
}

func TestOffsetInACappedView(t *testing.T) {
	whole := Cap([]byte("0123456789"))
	for want, part := range map[int][]byte{0: whole[:0], 3: Cap(whole[3:5]), 4: Cap(whole[4:4]), 10: whole[10:]} {
		if at, ok := Offset(whole, part); at != want || !ok {
			t.Errorf("got %d, %v, want %d", at, ok, want)
		}
	}
}

func TestOverlap(t *testing.T) {
	b := []byte("0123456789")
	for i := range b {
		for j := i; j <= len(b); j++ {
			want := i < j && i < 6 && j > 3
			if Overlap(b[i:j], b[3:6]) != want || Overlap(b[3:6], b[i:j]) != want {
				t.Errorf("[%d:%d] and [3:6]: want %v", i, j, want)
			}
		}
	}
	if Overlap(b, Text(b).Clone()) || Overlap(nil, b) {
		t.Error("separate buffers overlap")
	}
}
