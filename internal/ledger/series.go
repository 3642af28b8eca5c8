package ledger

import (
	"bytes"
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/gowm/gowm/mark"
)

const (
	// A copy is linked again, in another order, if it could pass for others. It gets no
	// layout once its tries have come too near to maxClashes copies in all, so a
	// program whose orders are used up costs few links.
	maxClashes = 12

	// In a program with this many packages to put in order, an order that cannot be
	// traced by place alone is bad luck, and is drawn again up to maxRedraws times.
	packagesToRedraw = 28
	maxRedraws       = 4
)

const (
	tooSmall = "too little of the program's code moves with the order of its packages"
	tooAlike = "the orders that were tried are too like those of other copies, so the program has few left"
	tooFew   = "the program has too few packages for their places alone to tell a copy from all others"
)

// A Link links a program in the layout that seed gives, and returns the file's
// path. A nil seed gives the natural layout: that of go build. The file is read
// before the next call, and may be written over.
type Link func(seed []byte) (path string, err error)

// A Series makes the copies of one program, each with a layout of its own.
type Series struct {
	// Packages is how many packages a layout puts in order, if that is known. Set it
	// before the first call of Record.
	Packages int

	writer  *Writer
	key     *mark.Key
	program Program
	secret  []byte // follows from the key and the program's bytes
	anchors anchorMap

	mu    sync.Mutex
	spare []byte // the code in a layout that no copy has, once one has needed it
}

// A Copy is one that has its line in the ledger.
type Copy struct {
	SHA256   string
	NoLayout string // why the line has no layout, or ""
	NoPlaces string // why its layout is traced only by its landmarks, or ""
}

// NewSeries begins the copies of a program. It calls natural once, with no seed.
func (w *Writer) NewSeries(key *mark.Key, p Program, natural Link) (*Series, error) {
	s := &Series{writer: w, key: key, program: p}
	if p.CannotVary != nil {
		return s, nil
	}
	data, err := natural.read(nil)
	if err != nil {
		return nil, err
	}
	m, err := newImage(data)
	s.anchors, s.program.CannotVary = findAnchors(m.code()), err
	// With the program in the secret, each version has layouts of its own, and a
	// line never answers for a copy that it was not written for.
	sum := sha256.Sum256(data)
	s.secret, err = hkdf.Key(sha256.New, key.File(), sum[:], "gowm v2 layout", sha256.Size)
	return s, err
}

// Record makes the copy of v with link, and adds its line to the ledger, unless
// it is there. The file of link's last call is the copy, and may be put in place
// once Record has succeeded. Record is safe for concurrent use.
func (s *Series) Record(v mark.Value, link Link) (c Copy, err error) {
	if s.program.CannotVary != nil {
		c.NoLayout = s.program.CannotVary.Error()
	} else if c, err = s.recordLayout(v, link); err != nil || c.NoLayout == "" {
		return c, err
	}
	// Any other layout could be taken for another customer's. No line matches the
	// natural one.
	data, err := link.read(nil)
	if err != nil {
		return Copy{}, err
	}
	sum := sha256.Sum256(data)
	c.SHA256 = hex.EncodeToString(sum[:])
	return c, s.writer.Add(s.key, v, s.program, sum)
}

// recordLayout links v's copy in one order after another, until it can record one that
// is far from every other that is known. Failing that, it says why in NoLayout.
func (s *Series) recordLayout(v mark.Value, link Link) (Copy, error) {
	// This has v's own graphs, so that the copy differs from it in its layout alone.
	whole, err := link.image(nil)
	if err != nil {
		return Copy{}, err
	}
	natural, why := slices.Clone(whole.code()), tooSmall // the rest of the file can be freed
	for try, clashes := 0, 0; clashes < maxClashes; try++ {
		seed := sha256.Sum256(fmt.Appendf(slices.Clip(s.secret), "%d %v", try, v))
		moved, err := link.image(seed[:])
		if err != nil {
			return Copy{}, err
		}
		spots := survey(natural, moved.code(), s.secret, s.anchors)
		if settled(spots, len(moved.code())) {
			spare, err := s.spareLayout(link, moved)
			if err != nil {
				return Copy{}, err
			}
			measureFrom(spare, moved.code(), spots)
		}
		line := newLine(s.key, v, s.program, sha256.Sum256(moved.data))
		if !describe(line, moved.code(), spots) {
			clashes += 2 // it is near the natural layout, as all are in a tiny program
			continue
		}
		if line.NeededParts == 0 && s.Packages >= packagesToRedraw && try < maxRedraws {
			continue
		}
		switch near, err := s.addIfDistinct(line, moved.code(), natural); {
		case err != nil:
			return Copy{}, err
		case near > 0:
			why, clashes = tooAlike, clashes+near
		case line.NeededParts == 0:
			return Copy{SHA256: line.SHA256, NoPlaces: tooFew}, nil
		default:
			return Copy{SHA256: line.SHA256}, nil
		}
	}
	return Copy{NoLayout: why}, nil
}

// spareLayout returns the program's code in an order that is the same for the whole
// series. The first call links it, and then puts last back as the file of link.
func (s *Series) spareLayout(link Link, last image) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spare != nil {
		return s.spare, nil
	}
	seed := sha256.Sum256(s.secret)
	path, err := link(seed[:])
	if err != nil {
		return nil, err
	}
	spare, err := readImage(path)
	if err != nil {
		return nil, err
	}
	s.spare = slices.Clone(spare.code())
	return s.spare, os.WriteFile(path, last.data, 0o600)
}

// addIfDistinct adds the line of the code in moved to the ledger, unless that copy is too near to
// some others. It returns how many those are.
func (s *Series) addIfDistinct(line *Line, moved, natural []byte) (near int, err error) {
	// Unmarked builds and stamped copies have the natural layout, or one near it.
	// They should not even be candidates.
	var alone Ledger
	alone.add(line)
	unmarked, err := alone.searchBytes(natural)
	if err != nil || unmarked.comparePlaces(line).worthTelling() {
		return 1, err
	}
	err = s.writer.update(func(l *Ledger) (*Line, error) {
		if l.find(line) != nil {
			return nil, nil
		}
		found, err := l.searchBytes(moved)
		if err != nil {
			return nil, err
		}
		for _, other := range l.lines {
			if other.Value != line.Value && found.near(line, other) {
				near++
			}
		}
		if near > 0 {
			return nil, nil
		}
		return line, nil
	})
	return near, err
}

// near reports whether s, which is the code of line, could pass for the copy of other,
// or that copy for s. A leaker can destroy whatever speaks against a line, so only
// what speaks for it is counted.
func (s *suspect) near(line, other *Line) bool {
	if other.places == nil {
		return s.nearStretch(other)
	}
	if s.atMost(other) < minParts {
		return false
	}
	// Each line has sites of its own, so what is known of the other copy is an estimate.
	// The margins are one part, and a quarter of the landmarks.
	m := s.comparePlaces(other)
	manyMatch := 4*m.Matched >= 3*other.Needed
	passes := func(l *Line, parts partSet) bool {
		return l.NeededParts > 0 && parts.len()+1 >= l.NeededParts || manyMatch && l.laterAmong(parts)
	}
	return passes(other, m.parts) || m.InPlace >= minTraceParts && passes(line, s.sharedParts(line, other))
}

func (l *Ledger) searchBytes(data []byte) (*suspect, error) {
	return l.search(context.Background(), bytes.NewReader(data), int64(len(data)))
}

func (link Link) read(seed []byte) ([]byte, error) {
	path, err := link(seed)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (link Link) image(seed []byte) (image, error) {
	path, err := link(seed)
	if err != nil {
		return image{}, err
	}
	return readImage(path)
}
