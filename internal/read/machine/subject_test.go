package machine_test

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/gowm/gowm/codec"
)

// A subject is the text of a program to compile, and the marks that it holds.
type subject struct {
	funcs strings.Builder
	calls strings.Builder
	hosts []host
	rand  *rand.Rand
}

// A host is a function with a mark.
type host struct {
	name  string
	value *big.Int
}

func newSubject() *subject { return &subject{rand: rand.New(rand.NewPCG(1, 2))} }

func (s *subject) text() string {
	return "package main\n\nvar (\n\tseed, sink uint32\n\ttable = make([]uint32, 9)\n)\n\n" +
		"//go:noinline\nfunc touch(x uint32) { sink ^= x }\n\n" +
		s.funcs.String() + "func main() {\n" + s.calls.String() + "}\n"
}

// add declares a host for a new random value of the given width. The body
// has n to read, and is given the mark's graph.
func (s *subject) add(name, directive string, width int, body func(codec.RPG) string) {
	value := big.NewInt(1)
	for range width - 1 {
		value.Lsh(value, 1).Add(value, big.NewInt(s.rand.Int64N(2)))
	}
	for _, h := range s.hosts {
		if h.value.Cmp(value) == 0 {
			s.add(name, directive, width, body)
			return
		}
	}
	graph, err := codec.Encode(value, width)
	if err != nil {
		panic(err)
	}
	name = fmt.Sprintf("%s%d", name, width)
	s.hosts = append(s.hosts, host{name, value})
	fmt.Fprintf(&s.funcs, "%s\nfunc %s(n uint32) uint32 {\n%s\n}\n\n", cmp.Or(directive, "//go:noinline"), name, body(graph))
	fmt.Fprintf(&s.calls, "\tsink += %s(seed)\n", name)
}

const guard = "(n*n+n)&1 == 1"

// step returns the assignment and the test of one node.
func (s *subject) step() (assign, test string) {
	return fmt.Sprintf("x = x*%d + %d", s.rand.Uint32()|1, s.rand.Uint32()),
		fmt.Sprintf("x>>%d&15 == %d", 8+s.rand.IntN(20), s.rand.IntN(16))
}

// mark returns a guarded mark, with filler before each of its nodes.
func (s *subject) mark(graph codec.RPG, filler string) string {
	targets := map[int]bool{}
	for _, to := range graph {
		targets[to] = true
	}
	var b strings.Builder
	fmt.Fprintf(&b, "if x := n; %s {\n", guard)
	for node := len(graph) + 1; node > 0; node-- {
		if targets[node] {
			fmt.Fprintf(&b, "L%d:\n", node)
		}
		assign, test := s.step()
		fmt.Fprintf(&b, "%s%s\n", filler, assign)
		if node <= len(graph) {
			fmt.Fprintf(&b, "if %s { goto L%d }\n", test, graph[node-1])
		}
	}
	return b.String() + "sink = x\n}\n"
}

// plainSubject has marks in hosts of the shapes that trouble a linear sweep.
func plainSubject() *subject {
	const (
		leaf   = "return n"
		panics = "for i := range n { if table[i] > n { panic(i) }; n += table[n] / table[i+1] }\nreturn n"
		cases  = "for { switch table[n] { case 0: n++; case 1: n *= 3; case 2: touch(n); case 3: n ^= 9; case 4: n--\n" +
			"case 5: n <<= 2; case 6: panic(n); case 7: n /= sink; case 8: n |= 64; default: return n } }"
	)
	s := newSubject()
	add := func(name string, width int, filler, rest string) {
		s.add(name, "", width, func(g codec.RPG) string { return s.mark(g, filler) + rest })
	}
	for _, width := range []int{4, 16, 256} {
		add("leaf", width, "", leaf)
		add("panics", width, "", panics)
	}
	add("cases", 24, "", cases)
	add("frame", 24, "", "var big [9000]uint32\nbig[n] = n\ntouch(n)\nreturn big[sink]")
	add("calls", 20, "touch(x)\n", panics)
	add("checks", 20, "x += table[x&15]\n", panics)
	add("forward", 20, "if x&64 == 0 { touch(x) }\n", panics)
	return s
}
