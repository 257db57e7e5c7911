package ladder

import (
	"net/netip"
	"slices"
)

// maxReordered is the number of columns up to which their order is searched.
const maxReordered = 16

// arrange gives l its columns, and each arrow its ends.
func (l *Ladder) arrange(names func(netip.AddrPort) string) {
	elements, routes := findElements(l), findRoutes(l.Arrows)
	if len(routes) > 0 {
		l.Notes = append(l.Notes, "The input gives no addresses: the columns are inferred from Via and Contact.")
	}
	index := map[element]int{}
	column := func(el element) int {
		i, ok := index[el]
		if !ok {
			i, index[el] = len(index), len(index)
			l.Columns = append(l.Columns, elements.column(el, names))
		}
		return i
	}
	// Columns appear from the session's opening on, and not from the set-up of a
	// pre-established session before it.
	opening := l.opening()
	for _, a := range slices.Concat(l.Arrows[opening:], l.Arrows[:opening]) {
		var from, to element
		if a.hasAddress() {
			from, to = elements.ends(a)
		} else {
			from, to = routes[a.hints.call].ends(a)
		}
		a.From = column(from)
		a.To = column(to)
	}
	if n := len(l.Columns); n > 2 && n <= maxReordered {
		l.reorder(l.bestOrder())
	}
}

// bestOrder starts from the order of appearance, and moves one column at a time
// for as long as that shortens the arrows. The caller ends up on the left.
func (l *Ladder) bestOrder() []int {
	var weights [maxReordered][maxReordered]int
	for _, a := range l.Arrows {
		weight := &weights[min(a.From, a.To)][max(a.From, a.To)]
		if *weight = max(*weight, 1); a.isSIP() {
			*weight = 3
		}
	}
	length := func(order []int) (sum int) {
		for i, x := range order {
			for distance, y := range order[i:] {
				sum += distance * weights[min(x, y)][max(x, y)]
			}
		}
		return sum
	}
	order := make([]int, len(l.Columns))
	for i := range order {
		order[i] = i
	}
	trial := slices.Clone(order)
	for best, improved := length(order), true; improved; {
		improved = false
		for from := range order {
			for to := range order {
				trial = slices.Insert(slices.Delete(append(trial[:0], order...), from, from+1), to, order[from])
				if n := length(trial); n < best {
					best, improved, order, trial = n, true, trial, order
				}
			}
		}
	}
	if first := l.Arrows[l.opening()]; slices.Index(order, first.From) > slices.Index(order, first.To) {
		slices.Reverse(order)
	}
	return order
}

// opening returns the index of the arrow that begins the session, or else the first.
func (l *Ladder) opening() int {
	if l.Session != nil {
		if i, found := slices.BinarySearchFunc(l.Arrows, l.Session.First.Seq, bySeq); found {
			return i
		}
	}
	return 0
}

func (l *Ladder) reorder(order []int) {
	columns, position := make([]Column, len(order)), make([]int, len(order))
	for to, from := range order {
		columns[to], position[from] = l.Columns[from], to
	}
	l.Columns = columns
	for _, a := range l.Arrows {
		a.From, a.To = position[a.From], position[a.To]
	}
}
