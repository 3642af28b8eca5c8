package codec

import "slices"

// orders yields each order of g's nodes, from the footer to the header, that
// could be the Hamiltonian path with at most maxEdgeEdits wrong edges.
//
// It is Unique_HP with a budget. A body node should have one edge to a node
// that the walk has seen and one to the next; each difference costs one.
func (r *repairer) orders(g Graph, yield func(nodes []int)) {
	if !r.spend(len(g)) {
		return
	}
	w := orderWalk{
		repairer: r, g: g, yield: yield,
		nodes: make([]int, len(g)), seen: make([]bool, len(g)), preds: make([]int, len(g)),
		wrongDegrees: -3, // the header and the footer may lack that many edges
	}
	for _, succs := range g {
		w.wrongDegrees += degreeError(succs)
		for _, s := range succs {
			w.preds[s]++
		}
	}
	for _, n := range w.preds {
		if n == 0 {
			w.stranded++
		}
	}
	if w.wrongDegrees > maxEdgeEdits {
		return
	}
	for header := range g {
		w.visit(header, len(g)-1, maxEdgeEdits)
	}
}

// An orderWalk is a backtracking search for the path. It gives up on a branch as
// soon as the edits that are left cannot pay for the nodes that it has not seen.
type orderWalk struct {
	*repairer
	g     Graph
	yield func([]int)
	nodes []int
	seen  []bool
	preds []int // edges into each node from unseen nodes

	// Two lower bounds on the cost of the rest of the walk.
	wrongDegrees int // how far the unseen nodes' degrees are from right
	stranded     int // unseen nodes with no edge from an unseen node
}

// degreeError returns how many edges a body node has too many or too few.
func degreeError(succs []int) int { return max(len(succs)-2, 2-len(succs)) }

// visit gives v the label and goes on, with the edits that are left.
func (w *orderWalk) visit(v, label, edits int) {
	if !w.spend(1 + len(w.g[v])) {
		return
	}
	wrongDegrees, stranded := w.wrongDegrees, w.stranded
	w.nodes[label], w.seen[v] = v, true
	if w.preds[v] == 0 {
		w.stranded--
	}
	back, ahead, wantBack := 0, 0, 1
	for _, s := range w.g[v] {
		w.preds[s]--
		if !w.seen[s] {
			ahead++
			if w.preds[s] == 0 {
				w.stranded++
			}
		} else if s == v {
			edits--
		} else {
			back++
		}
	}
	w.wrongDegrees -= degreeError(w.g[v])
	if label == 0 || label == len(w.g)-1 {
		w.wrongDegrees++
		wantBack = 0
	}
	edits -= max(back-wantBack, wantBack-back)

	if label > 0 {
		w.choose(v, label, edits, ahead)
	} else if edits >= 0 {
		w.yield(w.nodes)
	}

	for _, s := range w.g[v] {
		w.preds[s]++
	}
	w.seen[v], w.wrongDegrees, w.stranded = false, wrongDegrees, stranded
}

// choose tries each node that may follow v, which has ahead edges to unseen
// nodes.
func (w *orderWalk) choose(v, label, edits, ahead int) {
	enough := func(left int) bool { return left >= max(0, w.wrongDegrees, w.stranded-1) }
	if left := edits - (ahead - 1); enough(left) {
		for _, s := range w.g[v] {
			if !w.seen[s] {
				w.visit(s, label-1, left)
			}
		}
	}
	// The path's own edge may be the one that is missing.
	if left := edits - ahead - 1; enough(left) && w.spend(len(w.g)) {
		for s := range w.g {
			if !w.seen[s] && (left >= w.stranded || w.preds[s] == 0) && !slices.Contains(w.g[v], s) {
				w.visit(s, label-1, left)
			}
		}
	}
}
