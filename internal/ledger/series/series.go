// Package series finds a layout of its own for each copy of a program.
//
// A customer has an endless list of orders for the program's packages: draw 0, draw 1
// and so on. They follow from the key and the customer's value alone. [Series.Record]
// links them in turn, and takes the first that can be traced and is far from every
// other customer's. It tries first the draw that the customer's last line has. So their
// next release is laid out like their last, which keeps a patch small, and a copy that
// is built again with symbols has its functions at the same addresses.
//
//	s, err := series.New(w, key, program, naturalPath)
//	c, err := s.Record(acme, link) // then deliver the file at c.Path
package series

import (
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/mark"
)

const (
	// A search gives up once its draws have come too near to maxClashes copies in all,
	// so a program whose orders are used up costs few links.
	maxClashes = 12

	// In a small program, only some orders can be traced by place. A search passes over
	// up to maxRedraws that cannot, if any of a series' trial orders can.
	maxRedraws  = 48
	trialOrders = 12

	// Hello world has this many packages to put in order, and none of its orders can be
	// traced by place. A program with no more is spared the trials.
	helloPackages = 20
)

// These say why a copy is not traced in every way.
const (
	TooSmall = "too little of the program's code moves with the order of its packages"
	TooAlike = "the orders that were tried are too like those of other copies, so the program has few left"
	TooFew   = "the program has too few packages for their places alone to tell a copy from all others"
)

// A Link links a customer's copy in the order that seed gives, and returns the file's
// path. A nil seed gives the natural layout: that of go build. The file is read before
// the next call. Unless seed is nil, it may be written over.
type Link func(seed []byte) (path string, err error)

// A Program is what a series makes copies of.
type Program struct {
	ledger.Program
	Packages   int   // how many packages a seed puts in order
	CannotVary error // why its layout cannot vary, or nil
}

// A Series makes the copies of one program. It is safe for concurrent use.
type Series struct {
	writer   *ledger.Writer
	key      *mark.Key
	program  Program
	secret   []byte // follows from the key
	surveyor *fingerprint.Surveyor
	taken    taken

	mu            sync.Mutex // guards what is learnt by linking orders that are nobody's
	spare         []byte     // the code in one such order, once a copy has needed it
	triedPlace    bool       // whether the trial orders have been linked
	placePossible bool       // whether one of them can be traced by place
}

// A Copy is a linked program, with the entry that records it.
type Copy struct {
	Path  string
	Entry ledger.Entry

	NoLayout string // why the entry has no layout, or ""
	NoPlace  string // why its layout is traced only by its landmarks, or ""
}

// New begins the copies of a program. The file at natural has it in the natural layout.
func New(w *ledger.Writer, key *mark.Key, p Program, natural string) (*Series, error) {
	secret, err := hkdf.Key(sha256.New, key.File(), nil, "gowm v3 layout", sha256.Size)
	if err != nil {
		return nil, err
	}
	s := &Series{writer: w, key: key, program: p, secret: secret}
	if p.CannotVary != nil {
		return s, nil
	}
	m, err := readImage(natural)
	switch {
	case errors.Is(err, errNoCode):
		s.program.CannotVary = err
	case err != nil:
		return nil, err
	default:
		s.surveyor = fingerprint.NewSurveyor(m.code, secret)
	}
	return s, nil
}

// Record links the copy of v, and adds its line to the ledger. Only then may the copy
// be put in place.
func (s *Series) Record(v mark.Value, link Link) (Copy, error) {
	for {
		c, err := s.choose(v, link)
		if err != nil {
			return Copy{}, err
		}
		// Each errTaken is due to a new line, which the next choice keeps away from.
		if err := s.writer.Add(s.key, c.Entry); err != errTaken {
			return c, err
		}
	}
}

// choose links the copy of v. It writes nothing to the ledger, but keeps the series'
// other copies away from the order that it chose.
func (s *Series) choose(v mark.Value, link Link) (Copy, error) {
	if s.program.CannotVary != nil {
		return s.naturalCopy(v, link, s.program.CannotVary.Error())
	}
	// This has v's own graphs, so that the copy differs from it in its layout alone.
	natural, err := link.image(nil)
	if err != nil {
		return Copy{}, err
	}
	s.taken.catchUp(s.writer.Lines())
	search := &search{
		Series: s, value: v, link: link,
		natural:   slices.Clone(natural.code), // the rest of the file can be freed
		previous:  s.taken.previous(s.entry(v, "").Line(s.key)),
		needPlace: true,
		failure:   TooSmall,
	}
	c, err := search.run()
	if c == nil && err == nil && search.redraws > 0 {
		// An order that is traced only by its landmarks is better than none.
		search.needPlace = false
		c, err = search.run()
	}
	if err != nil {
		return Copy{}, err
	}
	if c == nil {
		return s.naturalCopy(v, link, search.failure)
	}
	return *c, nil
}

// naturalCopy links v's copy in the natural layout, to be recorded by its hash alone.
// No line matches that layout, while any other could be taken for another customer's.
func (s *Series) naturalCopy(v mark.Value, link Link, why string) (Copy, error) {
	path, err := link(nil)
	if err != nil {
		return Copy{}, err
	}
	sum, err := hashFile(path)
	return Copy{Path: path, Entry: s.entry(v, sum), NoLayout: why}, err
}

// entry returns the entry of a copy that is known by its hash.
func (s *Series) entry(v mark.Value, sum string) ledger.Entry {
	return ledger.Entry{Value: v, Program: s.program.Program, SHA256: sum, Kind: ledger.Hash}
}

// seed returns the seed of the order that has some name.
func (s *Series) seed(name string) []byte {
	sum := sha256.Sum256(slices.Concat(s.secret, []byte(name)))
	return sum[:]
}

// A search looks for the order of one customer's copy.
type search struct {
	*Series
	value    mark.Value
	link     Link
	natural  []byte   // the copy's code in the natural layout
	previous *claimed // the customer's last layout of this program, or nil

	needPlace bool   // orders that cannot be traced by place are passed over
	redraws   int    // how many have been
	clashes   int    // how many other copies the draws have come too near to
	failure   string // why there is no order, if none is found
}

// run tries the customer's draws until one will do. It returns nil if it gives up.
func (s *search) run() (*Copy, error) {
	s.clashes = 0
	s.redraws = 0
	previousDraw := -1
	if s.previous != nil {
		previousDraw = s.previous.layout.Draw
		if c, err := s.try(previousDraw); c != nil || err != nil {
			return c, err
		}
	}
	for draw := 0; s.clashes < maxClashes && s.redraws < maxRedraws; draw++ {
		if draw == previousDraw {
			continue
		}
		if c, err := s.try(draw); c != nil || err != nil {
			return c, err
		}
	}
	return nil, nil
}

// try links one draw, and returns the copy if it will do. Otherwise it counts the
// failure, and returns nil.
func (s *search) try(draw int) (*Copy, error) {
	m, err := s.link.image(s.seed(fmt.Sprintf("%d %v", draw, s.value)))
	if err != nil {
		return nil, err
	}
	f, err := s.fingerprint(m)
	if err != nil {
		return nil, err
	}
	rebuilt := s.isRebuild(draw, m)

	if f == nil || s.nearNatural(f) {
		s.clashes += 2 // all orders of a tiny program are so, and it should fail soon
		return s.keepIfRebuilt(rebuilt, m), nil
	}
	if f.NeededParts == 0 && s.needPlace && !rebuilt {
		possible, err := s.canClaimPlace(m)
		if err != nil {
			return nil, err
		}
		if possible {
			s.redraws++
			return nil, nil
		}
	}

	f.Draw = draw
	c := &Copy{Path: m.path, Entry: s.entry(s.value, m.sum())}
	c.Entry.Kind = ledger.Layout
	c.Entry.Evidence = f.Evidence()
	claim, clashes := s.taken.claim(c.Entry.Line(s.key), f, m.code)
	if clashes > 0 {
		s.clashes += clashes
		s.failure = TooAlike
		return s.keepIfRebuilt(rebuilt, m), nil
	}
	c.Entry.Check = s.taken.confirm(claim, m.path)
	if f.NeededParts == 0 {
		c.NoPlace = TooFew
	}
	return c, nil
}

// isRebuild reports whether m is the customer's previous copy once more: the same
// release and draw, with every site at its offset. It may differ in its flags.
func (s *search) isRebuild(draw int, m image) bool {
	p := s.previous
	if p == nil || p.layout.Draw != draw || !p.line.SameRelease(s.entry(s.value, "").Line(s.key)) {
		return false
	}
	return measure(p.layout.Fingerprint, m.code).SitesInPlace == p.layout.Sites()
}

// keepIfRebuilt returns m as a copy that is recorded by its hash, if it is a rebuild,
// and otherwise nil. A rebuild in another order would be useless for debugging, and
// the customer's previous line has its layout already.
func (s *search) keepIfRebuilt(rebuilt bool, m image) *Copy {
	if !rebuilt {
		return nil
	}
	return &Copy{Path: m.path, Entry: s.entry(s.value, m.sum()), NoLayout: "it keeps the order of the customer's earlier line for this release"}
}

// nearNatural reports whether the natural layout is as much as a candidate for f.
// Unmarked builds and stamped copies have that layout, and must point at nobody.
func (s *search) nearNatural(f *fingerprint.Fingerprint) bool {
	m := measure(f, s.natural)
	return m.WorthTelling()
}

// measure matches some code with one fingerprint.
func measure(f *fingerprint.Fingerprint, code []byte) trace.Match {
	var index fingerprint.Index
	layout := index.Add(f)
	return trace.Match{Layout: layout, Measure: index.SearchCode(code).Measure(layout)}
}

// fingerprint returns the fingerprint of m, or nil if too little of its code has moved.
func (s *search) fingerprint(m image) (*fingerprint.Fingerprint, error) {
	survey := s.surveyor.Survey(s.natural, m.code)
	if survey.Settled() {
		spare, err := s.spareCode(m)
		if err != nil {
			return nil, err
		}
		survey.CompareWith(spare)
	}
	return survey.Fingerprint(), nil
}

// spareCode returns the program's code in an order that is nobody's. The first call in
// a series links it, and then puts the file of the current draw back.
func (s *search) spareCode(current image) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spare != nil {
		return s.spare, nil
	}
	m, err := s.link.image(s.seed("spare"))
	if err != nil {
		return nil, err
	}
	s.spare = slices.Clone(m.code)
	return s.spare, current.restore()
}

// canClaimPlace reports whether some of the program's orders can be traced by place.
// The first call in a series links trial orders to see, and then puts the file of the
// current draw back. They are nobody's, so the answer is the same for any list of customers.
func (s *search) canClaimPlace(current image) (bool, error) {
	if s.program.Packages <= helloPackages {
		return false, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.triedPlace {
		return s.placePossible, nil
	}
	for trial := 0; trial < trialOrders && !s.placePossible; trial++ {
		m, err := s.link.image(s.seed(fmt.Sprint("trial ", trial)))
		if err != nil {
			return false, err
		}
		f := s.surveyor.Survey(s.natural, m.code).Fingerprint()
		s.placePossible = f != nil && f.NeededParts > 0
	}
	s.triedPlace = true
	return s.placePossible, current.restore()
}
