package stamp

import (
	"math/big"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/mark"
)

// Nodes is how many nodes a blank has, as a piece does, besides its header and
// its footer.
const Nodes = 2*mark.PieceWidth + 1

// maxNode is more bytes than the compiler takes for a header or a node.
const maxNode = 128

// A blank is the machine code of one, from its header to its last back edge.
type blank struct {
	offset int64 // of code, in the file
	code   []byte
	tag    uint32
	nodes  []node // as they lie in code: the first is node 161 of the graph
}

// number returns the number that a blank of a linked binary has in the source.
func (b blank) number() int { return int(uint16(b.tag - uint32(Tag(0)))) }

// A node is a straight run of code that ends in its back edge. The fields are
// offsets in the code.
type node struct {
	start, end int
	edge       int // where the instruction of its back edge starts
	target     int // where that goes
}

// blankAt returns the blank whose tag's instruction ends at the offset start, if there
// is one. That is a run of nodes which all go back to before start.
func (m *machine) blankAt(code []byte, start int) (blank, bool) {
	nodes, ok := m.nodesAt(code, start)
	if !ok || slices.ContainsFunc(nodes, func(n node) bool { return n.target >= start }) {
		return blank{}, false
	}
	// The compiler may put a move before the header, for some edges to land on.
	header := slices.MaxFunc(nodes, func(a, b node) int { return a.target - b.target }).target
	if start-header < m.tagSize {
		return blank{}, false
	}

	// From here on, offsets count from the header.
	for i, n := range nodes {
		nodes[i] = node{start: n.start - header, edge: n.edge - header, end: n.end - header}
	}
	size := nodes[Nodes-1].end
	return blank{offset: int64(header), code: slices.Clone(code[header : header+size]), nodes: nodes}, true
}

// nodesAt returns the nodes of the blank or stamped piece whose first node is
// at start. It accepts only a run with no way out before its last node, so the
// run cannot include any of the host's own code.
func (m *machine) nodesAt(code []byte, start int) ([]node, bool) {
	var nodes []node
	for at := start; len(nodes) < Nodes; {
		n, leaves, ok := m.nodeAt(code, at, start)
		if !ok || leaves && len(nodes) < Nodes-1 {
			return nil, false
		}
		nodes = append(nodes, n)
		at = n.end
	}
	return nodes, true
}

// nodeAt returns the node at start, in a run that begins at first, and whether
// it may go anywhere but back or to its own end. A node has one conditional
// branch, in one of these forms:
//
//	JEQ back          JNE next          JEQ over
//	                  JMP back          JMP next
//	                              over: JMP back
func (m *machine) nodeAt(code []byte, start, first int) (n node, leaves, ok bool) {
	branches := 0
	lowest, highest := start, start // of the targets before the back edge
	for at := start; at < min(start+maxNode, len(code)); {
		size, kind, delta := m.Decode(code[at:])
		end := at + size
		target := at + delta
		if kind == isa.Branch {
			branches++
		}
		switch {
		case goesOn(kind):
		case kind != isa.Branch && kind != isa.Jump, end > len(code):
			return node{}, false, false // no node has such an instruction
		case first <= target && target <= start, m.fallsInto(code, target, first):
			// This is the back edge, to a node of the run or to its header.
			leaves = lowest < start || highest > end
			return node{start: start, edge: at, end: end, target: target}, leaves, branches == 1
		default:
			lowest = min(lowest, target)
			highest = max(highest, target)
		}
		at = end
	}
	return node{}, false, false
}

// fallsInto reports whether a few instructions, none of them a branch, lead
// from one offset to another.
func (m *machine) fallsInto(code []byte, from, to int) bool {
	if from < max(to-maxNode, 0) {
		return false
	}
	for from < to {
		size, kind, _ := m.Decode(code[from:])
		if !goesOn(kind) {
			return false
		}
		from += size
	}
	return from == to
}

// goesOn reports whether an instruction of some kind always leads to the next.
func goesOn(kind isa.Kind) bool { return kind == isa.Plain || kind == isa.Nop }

// withTag returns b's header, with another tag.
func (m *machine) withTag(b blank, tag uint32) []byte {
	header := slices.Clone(b.code[:b.nodes[0].start])
	m.setTag(header, tag)
	return header
}

// starts returns the offset of each node of b by its label in a graph. The
// footer, whose label is 0, has none.
func (b blank) starts() []int {
	starts := make([]int, Nodes+2)
	starts[0] = -1
	for i, n := range b.nodes {
		starts[Nodes-i] = n.start
	}
	return starts
}

// fill returns b's code with the back edges of graph, and another tag.
func (m *machine) fill(b blank, graph codec.RPG, tag uint32) []byte {
	code := slices.Clone(b.code)
	starts := b.starts()
	m.setTag(code[:starts[Nodes]], tag)
	for i, n := range b.nodes {
		label := graph[Nodes-1-i] // of the node that n goes back to
		m.retarget(code[n.edge:n.end], starts[label]-n.edge)
	}
	return code
}

// readBack decodes the instructions of code, which was b's, and returns the
// number whose graph they are.
func (m *machine) readBack(b blank, code []byte) (*big.Int, bool) {
	nodes, ok := m.nodesAt(code, b.nodes[0].start)
	if !ok {
		return nil, false
	}
	starts := blank{nodes: nodes}.starts()
	graph := make(codec.RPG, Nodes)
	for i, n := range nodes {
		graph[Nodes-1-i] = slices.Index(starts, n.target)
	}
	permutation, err := codec.DecodeRPG(graph)
	if err != nil {
		return nil, false
	}
	number, err := codec.DecodeSIP(permutation)
	return number, err == nil
}
