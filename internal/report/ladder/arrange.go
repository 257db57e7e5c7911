package ladder

import (
	"net/netip"
	"slices"
)

const (
	// fixedColumns is how many columns stay on the left: the caller and its first hop.
	fixedColumns = 2
	// maxReordered is the number of columns up to which their order is searched.
	maxReordered = 16
)

// arrange gives l its columns, and each arrow its ends.
func (l *Ladder) arrange(names func(netip.AddrPort) string) {
	elements, routes := findElements(l), findRoutes(l.Arrows)
	if len(routes) > 0 {
		l.Notes = append(l.Notes, "Where the input gives no addresses, the columns are inferred from Via and Contact.")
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
		if a.Kind == Response {
			column(to) // The caller comes first, even if its request is missing.
		}
		a.From, a.To = column(from), column(to)
	}
	l.nameUsers()
	if n := len(l.Columns); n > fixedColumns+1 && n <= maxReordered {
		l.reorder(l.bestOrder())
	}
}

// nameUsers tells the clients apart. Several users behind one address leave it
// without a name.
func (l *Ladder) nameUsers() {
	shared := map[int]bool{}
	for _, a := range l.Arrows {
		switch c, user := &l.Columns[a.From], a.hints.user; {
		case c.Role != clientRole || user == "" || shared[a.From]:
		case c.User == "" || c.User == user:
			c.User = user
		default:
			c.User, shared[a.From] = "", true
		}
	}
}

// bestOrder starts from the order of appearance, and moves one column at a time
// for as long as that shortens the arrows.
func (l *Ladder) bestOrder() []int {
	var weights [maxReordered][maxReordered]int
	for _, a := range l.Arrows {
		weight := &weights[min(a.From, a.To)][max(a.From, a.To)]
		*weight = max(*weight, 1)
		if a.isSIP() {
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
		for from := fixedColumns; from < len(order); from++ {
			for to := fixedColumns; to < len(order); to++ {
				trial = slices.Insert(slices.Delete(append(trial[:0], order...), from, from+1), to, order[from])
				if n := length(trial); n < best {
					best, improved, order, trial = n, true, trial, order
				}
			}
		}
	}
	return order
}

// opening returns the index of the arrow that begins the session, or else the first.
func (l *Ladder) opening() int {
	if l.Session == nil {
		return 0
	}
	return max(slices.IndexFunc(l.Arrows, func(a *Arrow) bool { return a.Seq == l.Session.First.Seq }), 0)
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
