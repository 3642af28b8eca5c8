package ledger

import (
	"bytes"
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/gowm/gowm/mark"
)

const (
	// maxTries is how many layouts are tried for one copy.
	maxTries = 16

	// A survey misses a site if all its links agree there. A program that shows
	// fewer than plentyOfCauses is linked in maxReferences layouts beside the
	// natural one. With fewer than minCauses, its layouts are too few to use.
	// Hello world shows 120 to 170.
	maxReferences  = 2
	plentyOfCauses = 2 * maxLandmarks
	minCauses      = 64
)

var (
	errTooSmall = errors.New("too little of the program's code moves with the order of its packages")
	errTooAlike = fmt.Errorf("%d layouts in a row were too like other copies, so the program has few left", maxTries)
)

// A Link links a program in the layout that seed gives, and returns the file's
// path. A nil seed gives the natural layout: that of go build. The file is read
// before the next call.
type Link func(seed []byte) (path string, err error)

// A Series makes the copies of one program, each with a layout of its own.
type Series struct {
	writer  *Writer
	key     *mark.Key
	program Program

	// These are set unless program.CannotVary is.
	natural image
	secret  []byte // follows from the key and the program's bytes
	survey  *survey
}

// A Copy is one that has its line in the ledger.
type Copy struct {
	SHA256   string
	NoLayout string // why the line has no layout, or ""
}

// NewSeries links the program two or three times, to learn which of its bytes
// depend on the layout. The links must differ in nothing else.
func (w *Writer) NewSeries(key *mark.Key, p Program, reference Link) (*Series, error) {
	s := &Series{writer: w, key: key, program: p}
	if p.CannotVary != nil {
		return s, nil
	}
	data, err := reference.read(nil)
	if err != nil {
		return nil, err
	}
	if s.natural, s.program.CannotVary = newImage(data); s.program.CannotVary != nil {
		return s, nil
	}
	// With the program in the secret, each version has layouts of its own, and a
	// line never answers for a copy that it was not written for.
	sum := sha256.Sum256(data)
	if s.secret, err = hkdf.Key(sha256.New, key.File(), sum[:], "gowm v1 layout", sha256.Size); err != nil {
		return nil, err
	}
	var others []image
	for s.survey == nil || s.survey.causes < plentyOfCauses && len(others) < maxReferences {
		other, err := reference.image(s.seed("reference", len(others)))
		if err != nil {
			return nil, err
		}
		others = append(others, other)
		s.survey = newSurvey(s.natural, others, s.secret)
	}
	if s.survey.causes < minCauses || len(s.survey.causeOf) < minLandmarks {
		s.program.CannotVary = errTooSmall
	}
	return s, nil
}

func (s *Series) seed(purpose string, try int) []byte {
	sum := sha256.Sum256(fmt.Appendf(slices.Clip(s.secret), "%d %s", try, purpose))
	return sum[:]
}

// Record makes the copy of v with link, and adds its line to the ledger, unless
// it is there. The file of link's last call is the copy, and may be put in place
// once Record has succeeded. Record is safe for concurrent use.
func (s *Series) Record(v mark.Value, link Link) (Copy, error) {
	why := s.program.CannotVary
	for try := 0; s.program.CannotVary == nil && try < maxTries; try++ {
		m, err := link.image(s.seed("value "+v.String(), try))
		if err != nil {
			return Copy{}, err
		}
		line := newLine(s.key, v, s.program, sha256.Sum256(m.data))
		if why = s.recordLayout(line, m); why != errTooSmall && why != errTooAlike {
			return Copy{SHA256: line.SHA256}, why
		}
	}
	// Any other layout could be taken for another customer's. No line matches the
	// natural one.
	data, err := link.read(nil)
	if err != nil {
		return Copy{}, err
	}
	sum := sha256.Sum256(data)
	return Copy{hex.EncodeToString(sum[:]), why.Error()}, s.writer.Add(s.key, v, s.program, sum)
}

// recordLayout gives line the landmarks of m, and adds it to the ledger if they
// trace m and nothing else that is known.
func (s *Series) recordLayout(line *Line, m image) error {
	s.survey.describe(m, line)
	if line.Landmarks() < minLandmarks {
		return errTooSmall
	}
	var alone Ledger
	alone.add(line)
	self, err := alone.searchBytes(m.data)
	if err != nil || !self.compare(line).ByLayout() {
		return errors.Join(err, errors.New("the copy cannot be traced by its own layout; please report it"))
	}
	// Unmarked builds and stamped copies have the natural layout, or one near it.
	// They should not even be candidates.
	natural, err := alone.searchBytes(s.natural.code())
	if err != nil {
		return err
	}
	if natural.compare(line).worthTelling() {
		return errTooAlike
	}
	return s.writer.update(func(l *Ledger) (*Line, error) {
		if l.find(line) != nil {
			return nil, nil
		}
		found, err := l.searchBytes(m.code())
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(l.lines, func(other *Line) bool { return other.Value != line.Value && found.couldPassFor(other) }) {
			return nil, errTooAlike
		}
		return line, nil
	})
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
	data, err := link.read(seed)
	if err != nil {
		return image{}, err
	}
	return newImage(data)
}
