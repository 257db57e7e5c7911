package sdpx

// The place of each line type in its section; 0 for a type that has none there.
// The lines t, r and z share a rank because they alternate.
var (
	sessionRanks = [256]uint8{
		'v': 1, 'o': 2, 's': 3, 'i': 4, 'u': 5, 'e': 6, 'p': 7, 'c': 8, 'b': 9,
		't': 10, 'r': 10, 'z': 10, 'k': 11, 'a': 12,
	}
	mediaRanks = [256]uint8{'m': 1, 'i': 4, 'c': 8, 'b': 9, 'k': 11, 'a': 12}
)

const rankCount = 13

// typeSet is a set of type letters.
type typeSet uint32

func typeBit(typ byte) typeSet { return 1 << (typ & 0x1f) }

func (s typeSet) has(typ byte) bool { return s&typeBit(typ) != 0 }

// layout is the grammar of a section: the order of its lines, and the types
// that may appear only once.
type layout struct {
	ranks *[256]uint8
	once  typeSet
}

var (
	sessionLayout = layout{&sessionRanks, typeBit('v') | typeBit('o') | typeBit('s') | typeBit('i') | typeBit('u') | typeBit('c') | typeBit('k')}
	mediaLayout   = layout{&mediaRanks, typeBit('m') | typeBit('i') | typeBit('k')}
)

// chain is a choice of lines that are in order. It holds all lines of each rank
// between two indexes, so it has a fixed size and needs no allocation.
type chain struct {
	length   int32
	from, to [rankCount]int32
}

func (c *chain) holds(i int, rank uint8) bool {
	return int32(i) >= c.from[rank] && int32(i) < c.to[rank]
}

// longestChain finds the most lines that are in order. Blaming only the others
// makes one misplaced line one error, whether it came early or late. Of two
// swapped lines it keeps the first.
func (l layout) longestChain(lines []Line) chain {
	var best [rankCount]chain // by the rank of the last line
	var seen typeSet
	for i := range lines {
		line := &lines[i]
		rank := l.ranks[line.typ]
		if rank == 0 || !line.wellFramed() || (seen & l.once).has(line.typ) {
			continue
		}
		seen |= typeBit(line.typ)
		if before := longest(best[:rank+1]); before != int(rank) || best[rank].length == 0 {
			best[rank] = best[before]
			best[rank].from[rank] = int32(i)
		}
		best[rank].to[rank] = int32(i) + 1
		best[rank].length++
	}
	return best[longest(best[:])]
}

func longest(chains []chain) (index int) {
	for i := range chains {
		if chains[i].length >= chains[index].length {
			index = i
		}
	}
	return index
}

// survey returns the types among lines, and whether their ranks never fall.
func (l layout) survey(lines []Line) (types typeSet, sorted bool) {
	previous, sorted := uint8(0), true
	for i := range lines {
		types |= typeBit(lines[i].typ)
		rank := l.ranks[lines[i].typ]
		sorted = sorted && rank >= previous
		previous = rank
	}
	return types, sorted
}
