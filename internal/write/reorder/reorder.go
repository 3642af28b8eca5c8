// Package reorder makes a customer's copy of some source by swapping neighbouring
// functions. It adds, removes and changes no line.
//
//	// Close ends it.          // Open starts it.
//	func Close() { ... }       func Open() { ... }
//	                      =>
//	// Open starts it.         // Close ends it.
//	func Open() { ... }        func Close() { ... }
//
// A [Plan] is made once for a release, and gives any number of copies.
//
//	fixed.go    which files are left alone
//	movable.go  which functions of the others may move
//	reorder.go  which of those are paired, and their order for a customer
//	table.go    which pairs the ledger records, and tracing a copy back
//
// A file's pairs follow from the key and that file alone. So a file that is the same
// in the next release is the same for the customer too.
//
// The package works on bytes in memory. Package order reads the mark.
package reorder

import (
	"bytes"
	"cmp"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/shape"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// Files are the contents of files, by their paths in a module, with slashes.
type Files map[string][]byte

// A Plan is the pairs of one release under one key. It is safe for concurrent use.
type Plan struct {
	secret []byte
	files  []*file // all that a scan would read as source, by path
	table  order.Table
}

// A file is a source file, and its pairs if it has any.
type file struct {
	path  string
	src   []byte
	funcs []order.Func
	pairs []pair // in the order of the file
}

// A pair is two neighbouring functions of a file, as the original has them.
type pair struct {
	index         int // of the first, among the functions of the file
	first, second span
	id            order.Pair // upright
	reversed      bool       // the original's order is not the upright one
	tokens        int        // of the shorter function
}

// NewPlan chooses the pairs of a module. It needs all of its files, since one may embed
// or name another. The plan keeps them, and never changes them.
func NewPlan(key *mark.Key, module Files) (*Plan, error) {
	secret, err := hkdf.Key(sha256.New, key.File(), nil, "gowm v3 order", sha256.Size)
	if err != nil {
		return nil, err
	}
	p := &Plan{secret: secret}
	free := freeFiles(module)
	ranks := p.newOracle("rank")
	for _, path := range slices.Sorted(maps.Keys(module)) {
		src := module[path]
		if !isSource(path, src) {
			continue
		}
		if free[path] == nil {
			src = text.Decode(src) // as a scan does
		}
		shapes := shape.Read(src)
		f := &file{path: path, src: src, funcs: order.FuncsOf(shapes)}
		if free[path] != nil {
			f.pairs = choose(f.neighbours(free[path], shapes), ranks)
		}
		if err := f.checkSwaps(); err != nil {
			return nil, err
		}
		p.files = append(p.files, f)
	}
	p.table = newTable(p.files)
	return p, nil
}

// isSource reports whether a scan of a copy would read a file as Go.
func isSource(path string, src []byte) bool {
	const head = 4096
	return source.HasGoName(path) || source.IsText(src[:min(len(src), head)]) && source.LooksLikeGo(src)
}

// neighbours returns every two functions of f that could change places. They overlap:
// a function may be in one with the function before it, and in one with the next.
func (f *file) neighbours(syntax *parsedFile, shapes *shape.File) (all []pair) {
	movable := syntax.movable()
	for i := range len(shapes.Funcs) - 1 {
		a := shapes.Funcs[i].Tokens
		b := shapes.Funcs[i+1].Tokens
		first, firstMoves := movable[int(a[0].Start)]
		second, secondMoves := movable[int(b[0].Start)]
		if !firstMoves || !secondMoves || !isBlank(f.src[first.end:second.start]) {
			continue
		}
		if declaresType(a) && declaresType(b) {
			continue
		}
		p := pair{index: i, first: first, second: second, id: order.PairOf(f.funcs[i], f.funcs[i+1]), tokens: min(len(a), len(b))}
		if !p.id.Upright() {
			p.id = p.id.Reversed()
			p.reversed = true
		}
		// Neither order is upright if the two names have one digest.
		if p.id.Upright() {
			all = append(all, p)
		}
	}
	return all
}

// choose takes neighbours in the order of their ranks, while both functions are free.
// A rank depends only on the two names, so a function that is added or removed disturbs
// few pairs. Pairing from the top of the file would shift all that follow it.
func choose(neighbours []pair, ranks oracle) (chosen []pair) {
	slices.SortStableFunc(neighbours, func(a, b pair) int { return cmp.Compare(ranks.of(a.id), ranks.of(b.id)) })
	taken := map[int]bool{}
	for _, p := range neighbours {
		if !taken[p.index] && !taken[p.index+1] {
			taken[p.index] = true
			taken[p.index+1] = true
			chosen = append(chosen, p)
		}
	}
	slices.SortFunc(chosen, func(a, b pair) int { return a.index - b.index })
	return chosen
}

// An oracle gives each pair a number that cannot be foreseen without the key.
// It is not safe for concurrent use.
type oracle struct{ mac hash.Hash }

// newOracle returns an oracle that is independent of those for other purposes.
func (p *Plan) newOracle(purpose string) oracle {
	mac := hmac.New(sha256.New, p.secret)
	mac.Write([]byte(purpose))
	return oracle{hmac.New(sha256.New, mac.Sum(nil))}
}

// of returns the number of an upright pair. Its shapes play no part, so editing a
// function leaves it where it is. A table has no name twice, so its pairs' numbers
// are independent, as the bound needs.
func (o oracle) of(id order.Pair) uint64 {
	o.mac.Reset()
	o.mac.Write(binary.BigEndian.AppendUint32(nil, id.Name))
	return binary.BigEndian.Uint64(o.mac.Sum(nil))
}

// Copy returns the files that differ from the original in the copy of v, and the
// copy's record.
func (p *Plan) Copy(v mark.Value) (Files, order.Record) {
	purpose := "text " + v.Text()
	if v.Text() == "" {
		purpose = "number " + v.String()
	}
	coins := p.newOracle(purpose)
	isReversed := func(id order.Pair) bool { return coins.of(id)%2 == 1 }

	changed := Files{}
	for _, f := range p.files {
		swapped := slices.DeleteFunc(slices.Clone(f.pairs), func(p pair) bool { return p.reversed == isReversed(p.id) })
		if len(swapped) > 0 {
			changed[f.path] = swap(f.src, swapped)
		}
	}
	return changed, order.NewRecord(p.table, func(i int) bool { return isReversed(p.table.At(i)) })
}

// swap returns src with the functions of each pair in each other's place. A pair takes
// up the same bytes either way, so nothing outside it moves.
func swap(src []byte, pairs []pair) []byte {
	out := bytes.Clone(src)
	for _, p := range pairs {
		at := p.first.start
		at += copy(out[at:], p.second.in(src))
		at += copy(out[at:], src[p.first.end:p.second.start])
		copy(out[at:], p.first.in(src))
	}
	return out
}
