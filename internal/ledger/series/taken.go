package series

import (
	"errors"
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/mark"
)

// errTaken says that an order was free when it was chosen, and no longer is.
var errTaken = errors.New("another run has just recorded a copy whose layout is too like this one's")

// taken has the layouts that a new copy must keep away from: those in the ledger, and
// those that the series has chosen and may not have recorded yet. It is safe for
// concurrent use, and its zero value is empty.
type taken struct {
	mu      sync.Mutex
	index   fingerprint.Index
	layouts []*claimed // in the order in which they became known
	byCopy  map[copyID]*claimed
}

// A claimed is a layout that belongs to a customer.
type claimed struct {
	line   *ledger.Line
	layout fingerprint.Indexed

	chosenHere bool // by this series, which has checked it against all that came before
	withdrawn  bool // it was chosen, and then could not be recorded
}

// A copyID is the same for a chosen copy and for its line, once that is read back.
type copyID struct {
	value           mark.Value
	sha256, release string
}

func idOf(line *ledger.Line) copyID { return copyID{line.Value, line.SHA256, line.Release} }

// catchUp adds the layouts of those lines that t does not have yet.
func (t *taken) catchUp(lines []*ledger.Line) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, line := range lines {
		if line.Kind != ledger.Layout || t.byCopy[idOf(line)] != nil {
			continue
		}
		// An unsound line matches nothing, so there is no need to keep away from it.
		if f, err := fingerprint.Decode(line); err == nil {
			t.add(line, f)
		}
	}
}

// add adds a layout. The caller holds t.mu.
func (t *taken) add(line *ledger.Line, f *fingerprint.Fingerprint) *claimed {
	c := &claimed{line: line, layout: t.index.Add(f)}
	if t.byCopy == nil {
		t.byCopy = map[copyID]*claimed{}
	}
	t.byCopy[idOf(line)] = c
	t.layouts = append(t.layouts, c)
	return c
}

// previous returns the layout that a new line should follow: the customer's last for the
// same release, or else their last for the same program and target. It returns nil if they
// have none. Lines before version 3 do not count, since their orders were drawn otherwise.
func (t *taken) previous(next *ledger.Line) *claimed {
	t.mu.Lock()
	defer t.mu.Unlock()
	var last *claimed
	for _, c := range slices.Backward(t.layouts) {
		line := c.line
		sameCustomer := line.Value == next.Value && line.Key == next.Key
		sameProgram := line.Program == next.Program && line.Target == next.Target
		if c.withdrawn || line.Version < 3 || !sameCustomer || !sameProgram {
			continue
		}
		if line.Release == next.Release {
			return c
		}
		if last == nil {
			last = c
		}
	}
	return last
}

// claim takes a layout for the copy that has the given line, fingerprint and code. If
// other customers' copies are too near to it, claim only returns how many those are.
func (t *taken) claim(line *ledger.Line, f *fingerprint.Fingerprint, code []byte) (c *claimed, clashes int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	// A copy that exists already was checked when it was first made.
	isSameCopy := func(old *claimed) bool {
		return !old.withdrawn && old.line.Value == line.Value && old.line.SHA256 == line.SHA256
	}
	if !slices.ContainsFunc(t.layouts, isSameCopy) {
		if clashes := t.countClashes(line.Value, f, code, t.layouts); clashes > 0 {
			return nil, clashes
		}
	}
	c = t.add(line, f)
	c.chosenHere = true
	return c, 0
}

// countClashes returns how many of the given layouts are other customers', and too near
// to the copy of v. The caller holds t.mu.
func (t *taken) countClashes(v mark.Value, f *fingerprint.Fingerprint, code []byte, layouts []*claimed) int {
	found := t.index.SearchCode(code)
	clashes := 0
	for _, other := range layouts {
		if !other.withdrawn && other.line.Value != v && trace.TooNear(found, f, other.layout) {
			clashes++
		}
	}
	return clashes
}

// confirm returns the [ledger.Entry.Check] for a claim, whose copy is the file at path.
// It checks the copy against the lines that others have recorded since the claim.
func (t *taken) confirm(c *claimed, path string) func([]*ledger.Line) error {
	return func(lines []*ledger.Line) error {
		t.catchUp(lines)
		t.mu.Lock()
		defer t.mu.Unlock()

		var unchecked []*claimed
		for _, other := range t.layouts[slices.Index(t.layouts, c)+1:] {
			if !other.chosenHere {
				unchecked = append(unchecked, other)
			}
		}
		if len(unchecked) == 0 {
			return nil
		}
		m, err := readImage(path)
		if err != nil {
			return err
		}
		if t.countClashes(c.line.Value, c.layout.Fingerprint, m.code, unchecked) > 0 {
			c.withdrawn = true
			return errTaken
		}
		return nil
	}
}
