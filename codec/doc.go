// Package codec turns numbers into reducible permutation graphs and back, as
// described by Chroni and Nikolopoulos in "Efficient Encoding of Watermark
// Numbers as Reducible Permutation Graphs", and repairs damaged graphs.
//
// Take w = 12, which is 1100 at a width of n = 4 bits. Put n zeros before it
// and a one after it:
//
//	0000 1100 1
//
// The places of the ones, rising, and then of the zeros, falling, make a
// bitonic permutation of N = 2n+1 elements:
//
//	5 6 9 8 7 4 3 2 1
//
// Pairing its ends, (5 1) (6 2) (9 3) (8 4) (7), gives a permutation that is
// its own inverse, the [SIP]:
//
//	5 6 9 8 1 2 7 4 3
//
// Its graph, the [RPG], has a header N+1, body nodes N to 1 and a footer 0,
// joined in that order by a path. Each body node also has a back edge, to the
// nearest greater element on its left in the SIP, or else to the header:
//
//	node    1  2  3  4  5   6   7  8  9
//	target  8  8  4  7  10  10  8  9  10
//
// Encoding and exact decoding take linear time and space. [Decode] reads a graph
// with no labels: it finds the path by the paper's Unique_HP, labels the nodes
// along it, and recovers the permutation from the tree of back edges.
//
// There are two ways to read a damaged graph, since damage takes two forms:
//
//   - [ReadJumps] is for a graph in code, and is what gowm itself uses. There
//     the path is the flow of control and cannot break, but a branch can be
//     added, deleted or retargeted, and the header can merge with node N. It
//     hands an undamaged graph to Decode, and otherwise undoes one such edit.
//   - [Repair] is for a graph as the literature has it, a set of nodes and
//     edges, of which any may be wrong, those of the path too. It is for those
//     who study the scheme or keep their graphs in something other than code.
//
// Both guess the number from the half of the graph that is whole, by the same
// code, and encode the guess again to find the edits.
//
// The package does not find graphs in programs; package cfg does.
package codec
