package session

import "github.com/pocwire/pocwire/internal/track/sip"

// legSlots has the newest leg of each call, at the call's LegSlot less one.
type legSlots struct {
	legs []*Leg
	free []int32
}

func (x *legSlots) newest(call *sip.Call) *Leg {
	if call.LegSlot == 0 {
		return nil
	}
	return x.legs[call.LegSlot-1]
}

// set makes l the newest leg of a call. With nil the call gives up its slot.
func (x *legSlots) set(call *sip.Call, l *Leg) {
	if call.LegSlot == 0 {
		call.LegSlot = x.take()
	}
	x.legs[call.LegSlot-1] = l
	if l == nil {
		x.free = append(x.free, call.LegSlot)
		call.LegSlot = 0
	}
}

func (x *legSlots) take() int32 {
	last := len(x.free) - 1
	if last < 0 {
		x.legs = append(x.legs, nil)
		return int32(len(x.legs))
	}
	slot := x.free[last]
	x.free = x.free[:last]
	return slot
}

// clear takes every call's slot back.
func (x *legSlots) clear() {
	for _, l := range x.legs {
		if l != nil {
			x.set(l.Media.Call, nil)
		}
	}
}

func (x *legSlots) len() int { return len(x.legs) - len(x.free) }
