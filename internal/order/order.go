// Package order reads a mark from the order of a program's functions.
//
// Go does not care which of two neighbouring functions comes first, so a pair of
// neighbours carries one bit. A [Table] lists the pairs of one release, and is the same
// for every customer. A [Record] adds one customer's bit for each:
//
//	pair             acme's bit   acme's copy has   a suspect has
//	Close, Open      0            Close, Open       Close, Open    agrees
//	decode, encode   1            encode, decode    decode, encode does not
//	Len, Less        1            Less, Len         both orders    is not counted
//
// The bits are a keyed hash of the customer and the pair. So for a suspect that was
// made without acme's copy, each pair agrees with acme's record as a fair coin would,
// whatever else is true of the suspect. Three rules keep it so:
//
//   - A table has each pair once, and a reading counts each pair once.
//   - A suspect is read with the table alone. No bit is looked at until then.
//   - Where a suspect is read in several ways, the chance is multiplied by their number.
//
// The package knows nothing of folders or archives. Package write/reorder chooses the
// pairs, and docs/format.md specifies the bytes.
package order

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"iter"

	"github.com/gowm/gowm/internal/shape"
)

const (
	// MinPairs is the fewest pairs that can make a finding. They must all agree.
	MinPairs = safeBits

	// MaxPairs is the most that a table holds, so that its line fits in 16 KiB.
	MaxPairs = 1200

	// Reach is how far apart the functions of a pair may be in a suspect: 1 is next to
	// each other, and 3 allows for two functions that were put in between.
	Reach = 3

	pairSize = 8
)

// A Func is a function, known by two digests. A digest of 0 is one that is not
// known, as the shape of a function in a binary.
type Func struct{ Name, Shape uint32 }

// Named returns the function of a name such as "Open" or "File.Close", with no shape.
// The name has no package, so that it stays the same when the code is moved.
func Named(name string) Func {
	sum := sha256.Sum256([]byte(name))
	return Func{Name: binary.BigEndian.Uint32(sum[:])}
}

// FuncsOf returns the functions that a source file declares, in its order.
func FuncsOf(file *shape.File) []Func {
	funcs := make([]Func, len(file.Funcs))
	for i, f := range file.Funcs {
		sum := f.Digest()
		funcs[i] = Named(f.FullName())
		funcs[i].Shape = binary.BigEndian.Uint32(sum[:])
	}
	return funcs
}

// A Pair is two functions in a certain order, known by the differences of their
// digests. A difference gives away neither digest, and changes its sign with the order.
// A difference of 0 matches nothing.
type Pair struct{ Name, Shape uint32 }

// PairOf returns the pair in which a comes before b.
func PairOf(a, b Func) Pair {
	return Pair{difference(a.Name, b.Name), difference(a.Shape, b.Shape)}
}

func difference(a, b uint32) uint32 {
	if a == 0 || b == 0 {
		return 0
	}
	return a - b
}

// Reversed returns the pair of the same functions in the other order.
func (p Pair) Reversed() Pair { return Pair{-p.Name, -p.Shape} }

// Upright reports whether p is in the order in which a table lists it. Of two functions
// with different name digests, at most one order is upright.
func (p Pair) Upright() bool { return int32(p.Name) > 0 }

// Compare puts pairs in the order of a table.
func (p Pair) Compare(q Pair) int { return cmp.Compare(p.Name, q.Name) }

// Near yields the indexes i < j of every two of n functions that are at most reach apart.
func Near(n, reach int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := range n {
			for j := i + 1; j <= i+reach && j < n; j++ {
				if !yield(i, j) {
					return
				}
			}
		}
	}
}

// A Table is the pairs of one release, as a ledger has them. They are upright, and
// sorted by [Pair.Compare]. It is a string so that equal tables are easy to find.
type Table string

// NewTable encodes pairs, which must be in the order of a table.
func NewTable(pairs []Pair) Table {
	var data []byte
	for _, p := range pairs {
		data = binary.BigEndian.AppendUint32(data, p.Name)
		data = binary.BigEndian.AppendUint32(data, p.Shape)
	}
	return Table(data)
}

// Len returns how many pairs t has.
func (t Table) Len() int { return len(t) / pairSize }

// At returns pair i.
func (t Table) At(i int) Pair {
	data := []byte(t[i*pairSize:][:pairSize])
	return Pair{binary.BigEndian.Uint32(data), binary.BigEndian.Uint32(data[4:])}
}

// A Record is what a ledger keeps of one customer's copy.
type Record struct {
	Table Table

	// Bits has a bit for each pair, from the lowest bit of the first byte on. It is set
	// if the copy has the pair reversed.
	Bits []byte
}

// NewRecord returns the record of a copy that has pair i reversed if reversed(i) says so.
func NewRecord(t Table, reversed func(i int) bool) Record {
	r := Record{t, make([]byte, (t.Len()+7)/8)}
	for i := range t.Len() {
		if reversed(i) {
			r.Bits[i/8] |= 1 << (i % 8)
		}
	}
	return r
}

// Reversed reports whether the copy has pair i reversed.
func (r Record) Reversed(i int) bool { return r.Bits[i/8]>>(i%8)&1 == 1 }

// Check refuses a record that gowm would not have made. The bound rests on it: a pair
// that was listed twice would be counted twice.
func (r Record) Check() error {
	if err := r.Table.check(); err != nil {
		return err
	}
	return r.checkBits()
}

func (r Record) checkBits() error {
	if len(r.Bits) != (r.Table.Len()+7)/8 {
		return errors.New("there is not one bit for each pair")
	}
	return nil
}

func (t Table) check() error {
	if len(t)%pairSize != 0 || t.Len() < MinPairs || t.Len() > MaxPairs {
		return errors.New("the number of pairs is out of range")
	}
	var previous Pair
	for i := range t.Len() {
		p := t.At(i)
		if !p.Upright() || previous.Compare(p) >= 0 {
			return errors.New("the pairs are not in order, or one is there twice")
		}
		previous = p
	}
	return nil
}
