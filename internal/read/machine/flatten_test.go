package machine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
)

// A dispatch is a way to write a dispatcher. Each format takes a state number
// and that state's code.
type dispatch struct{ name, before, each, after string }

var dispatches = []dispatch{
	{"cases", "switch state {\n", "case %d:\n%s\n", "}\n"},
	{"elses", "", "if state == %d {\n%s\n} else ", "{ panic(0) }\n"},
	{"ifs", "", "if state == %d {\n%s\n}\n", ""},
}

// A numbering gives the type of the state and n numbers for it.
type numbering struct {
	name, typ string
	numbers   func(s *subject, n int) []int64
}

func dense(first int64) func(*subject, int) []int64 {
	return func(s *subject, n int) (numbers []int64) {
		for _, i := range s.rand.Perm(n) {
			numbers = append(numbers, first+int64(i))
		}
		return numbers
	}
}

func sparse(low, high int64) func(*subject, int) []int64 {
	return func(s *subject, n int) []int64 {
		numbers, gap := dense(0)(s, n), (high-low)/int64(n)
		for i, k := range numbers {
			numbers[i] = low + k*gap + s.rand.Int64N(gap)
		}
		return numbers
	}
}

var numberings = []numbering{
	{"Dense", "int", dense(0)},
	{"Offset", "uint32", dense(1000)},
	{"Random", "uint32", sparse(0, 1<<32)},
	{"Signed", "int32", sparse(-1<<31, 1<<31)},
	{"Wide", "uintptr", sparse(0, 1<<32)},
}

// flattened returns a function body that is a guarded mark with one state for
// each node, or with split, one for its assignment and one for its test.
func (s *subject) flattened(graph codec.RPG, d dispatch, num numbering, filler string, split bool) string {
	header := len(graph) + 1
	entry, exit := header+1, header+2
	id := num.numbers(s, 2*exit+1)
	if !split {
		id = num.numbers(s, exit+1)
	}
	var states []string
	add := func(state int, code string) { states = append(states, fmt.Sprintf(d.each, id[state], code)) }
	jump := func(to int) string { return fmt.Sprintf("state = %d", id[to]) }
	fork := func(test string, yes, no int) string {
		return fmt.Sprintf("if %s { %s } else { %s }", test, jump(yes), jump(no))
	}
	add(entry, fork(guard, header, exit))
	for node := header; node > 0; node-- {
		assign, test := s.step()
		next := jump(node - 1)
		if node < header {
			next = fork(test, graph[node-1], node-1)
		}
		if split {
			add(node, filler+assign+"\n"+jump(exit+node))
			add(exit+node, next)
		} else {
			add(node, filler+assign+"\n"+next)
		}
	}
	add(0, "sink = x\n"+jump(exit))
	add(exit, "return n")
	s.rand.Shuffle(len(states), func(i, j int) { states[i], states[j] = states[j], states[i] })
	return fmt.Sprintf("x, state := n, %s(%d)\nfor {\n%s%s%s}", num.typ, id[entry], d.before, strings.Join(states, ""), d.after)
}

func flatSubject(widths ...int) *subject {
	s := newSubject()
	for _, d := range dispatches {
		for i, num := range numberings {
			add := func(variant string, width int, filler string, split bool) {
				s.add(d.name+num.name+variant, "", width, func(g codec.RPG) string { return s.flattened(g, d, num, filler, split) })
			}
			for _, width := range widths {
				add("", width, "", width > 64)
			}
			add("Calls", 12, "touch(x)\n", false)
			add("Split", 12, "if x&4 == 0 { sink += table[x&7] }\n", true)
			add("Halves", 12, "", true)
			if i == 0 {
				add("", 4, "", false)
			}
		}
	}
	return s
}

func TestFlattened(t *testing.T) {
	s := flatSubject(6, 32)
	for _, tg := range []target{
		{name: "amd64", flags: stripped},
		{name: "amd64-N", flags: unoptimized},
		{name: "amd64-pie", flags: []string{"-buildmode=pie"}},
		{name: "pe", platform: "windows/amd64", flags: stripped},
		{name: "macho", platform: "darwin/arm64", flags: stripped},
		{name: "macho-N", platform: "darwin/arm64", flags: unoptimized},
		{name: "go1.27", flags: stripped, env: []string{"GOTOOLCHAIN=go1.27.3"}, long: true},
		{name: "go1.27-arm64", platform: "linux/arm64", flags: stripped, env: []string{"GOTOOLCHAIN=go1.27.3"}, long: true},
		{name: "v3", flags: stripped, env: []string{"GOAMD64=v3"}, long: true},
		{name: "arm64-pie", platform: "linux/arm64", flags: []string{"-buildmode=pie"}, long: true},
		{name: "arm", platform: "linux/arm", flags: stripped, long: true},
		{name: "386", platform: "linux/386", flags: stripped, long: true},
	} {
		t.Run(tg.name, func(t *testing.T) { wantMarks(t, open(t, tg.build(t, s.text())).Graphs, s) })
	}
}

func TestFlattenedLarge(t *testing.T) {
	needLong(t)
	s := flatSubject(256) // 1,030 states
	for _, arch := range []string{"amd64", "arm64"} {
		t.Run(arch, func(t *testing.T) {
			wantMarks(t, open(t, target{platform: "linux/" + arch}.build(t, s.text())).Graphs, s)
		})
	}
}

// TestGarbled keeps its hosts to one loop variable, as garble v0.17.0 panics
// when it splits a block between two.
func TestGarbled(t *testing.T) {
	s := newSubject()
	for i, options := range []string{"block_splits=0 junk_jumps=0", "block_splits=8 junk_jumps=8", "block_splits=max junk_jumps=64"} {
		for _, width := range []int{5, 16, 64} {
			s.add(fmt.Sprintf("garbled%dx", i), "//garble:controlflow flatten_passes=1 "+options, width,
				func(g codec.RPG) string { return s.mark(g, "") + "return table[n]" })
		}
	}
	for _, arch := range []string{"amd64", "arm64"} {
		tg := target{platform: "linux/" + arch, builder: []string{"garble"}, env: []string{"GARBLE_EXPERIMENTAL_CONTROLFLOW=1"}, long: true}
		t.Run(arch, func(t *testing.T) { wantMarks(t, open(t, tg.build(t, s.text())).Graphs, s) })
	}
}
