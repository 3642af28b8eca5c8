package walk

import (
	"cmp"
	"errors"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/wasm"
	"github.com/gowm/gowm/internal/text"
)

// maxOtherText is the largest text that is offered as [Text] although neither
// its name nor its start shows any Go. Larger ones are logs and data, and are
// searched for functions like any other bytes.
const maxOtherText = 4 << 20

// readLeaf visits and searches a file that is no archive, or else an archive
// that could not be opened, for the reason that unopened gives.
func (in *input) readLeaf(c content, unopened error) error {
	c, broken := in.keep(c)
	if c.store == nil {
		return broken
	}
	defer c.store.release()
	s := &search{input: in, c: c, unread: unopened}
	f := s.identify()

	// A program is read while it is searched. Any other file must wait, to be
	// told what came of the search.
	early := len(f.Programs) > 0
	if early {
		in.visit(c, f)
	}
	err := cmp.Or(broken, s.run(), s.whatIsUnread())
	switch {
	case in.ended() != nil:
	case early:
		s.visitBareCode()
	default:
		f.Programs, f.Opened = s.barePrograms(), s.opened || err != nil
		in.visit(c, f)
	}
	return err
}

// identify tells which reader the searched file is for, by its start. What that
// reader will cover, the search need not.
func (s *search) identify() (f File) {
	c := s.c
	switch head, err := c.head(); {
	case err != nil || s.unread != nil:
		s.unread = cmp.Or(s.unread, err)
	case exe.Sniff(head):
		f.Programs, err = exe.Open(c.section(), c.size)
		if err != nil && !errors.Is(err, exe.ErrFormat) {
			s.unread = refusal(err.Error())
		}
		for _, p := range f.Programs {
			s.addProgram(0, p)
		}
	case wasm.Sniff(head):
		f.Kind, s.programEnd = Wasm, c.size
		s.component = !magic.Matches(head, magic.WasmSignature)
		if !s.component {
			s.searchWasmData(c, s.measureWasm(c).data)
		}
	case source.HasGoName(c.name), source.IsText(head) && (c.size <= maxOtherText || source.LooksLikeGo(text.Decode(head))):
		f.Kind, s.unread = textOfSize(c.size)
		s.textEnd = c.size
	}
	return f
}

// textOfSize returns Text, unless that much of it cannot be read.
func textOfSize(size int64) (Kind, error) {
	if size > source.MaxSize {
		return Other, tooLarge(source.MaxSize)
	}
	return Text, nil
}
