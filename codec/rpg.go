package codec

import (
	"fmt"
	"math/big"
)

// An RPG is a labelled reducible permutation graph, given by its back edges:
// element i is the target of node i+1. The header is node len(RPG)+1.
type RPG []int

// Encode returns the graph of w at the given width, as [EncodeSIP] takes them.
func Encode(w *big.Int, width int) (RPG, error) {
	p, err := EncodeSIP(w, width)
	if err != nil {
		return nil, err
	}
	return p.rpg(), nil
}

// EncodeRPG returns the graph of p. It is the paper's Encode_SIP-to-RPG, by
// the stack method.
func EncodeRPG(p SIP) (RPG, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return p.rpg(), nil
}

func (p SIP) rpg() RPG {
	// The stack is the run of back edges from the previous element to the
	// header, so it needs no memory of its own.
	g := make(RPG, len(p))
	top := len(p) + 1
	for _, v := range p {
		for top < v {
			top = g[top-1]
		}
		g[v-1], top = top, v
	}
	return g
}

// DecodeRPG returns the permutation of g. It is the paper's Decode_RPG-to-SIP:
// a depth-first walk of the tree of flipped back edges, least child first.
func DecodeRPG(g RPG) (SIP, error) {
	for i, target := range g {
		if target <= i+1 || target > len(g)+1 {
			return nil, fmt.Errorf("%w: the edge from %d to %d does not go back", ErrGraph, i+1, target)
		}
	}
	p := SIP(g.preorder())
	if err := p.check(); err != nil {
		return nil, err
	}
	return p, nil
}

func (g RPG) preorder() []int {
	header := len(g) + 1
	child, sibling := make([]int, header+1), make([]int, header+1)
	for v := len(g); v >= 1; v-- {
		sibling[v], child[g[v-1]] = child[g[v-1]], v
	}
	order := make([]int, 0, len(g))
	for v := child[header]; v != 0; {
		order = append(order, v)
		if child[v] != 0 {
			v = child[v]
			continue
		}
		for v != header && sibling[v] == 0 {
			v = g[v-1]
		}
		v = sibling[v]
	}
	return order
}

// Graph returns all of g's edges, with each node numbered by its label.
func (g RPG) Graph() Graph {
	out := make(Graph, len(g)+2)
	edges := make([]int, 2*len(g))
	for i, target := range g {
		edges[2*i], edges[2*i+1] = i, target
		out[i+1] = edges[2*i : 2*i+2 : 2*i+2]
	}
	out[len(g)+1] = []int{len(g)}
	return out
}
