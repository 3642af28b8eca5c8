package walk

import (
	"errors"
	"io"
	"io/fs"
	"math"

	library "github.com/bodgit/sevenzip"

	"github.com/gowm/gowm/internal/read/walk/sevenzip"
)

// sevenZipEntryCost is the memory that the library takes for each file.
const sevenZipEntryCost = 512

// readSevenZip reads the archive that the stored content c starts with.
func (in *input) readSevenZip(c content) (attempt, error) {
	needs, err := sevenzip.Inspect(c.section())
	a := attempt{real: needs.Size > 0, size: needs.Size, work: needs.Headers + needs.Window/windowSetup}
	switch {
	case errors.Is(err, sevenzip.ErrEncrypted), needs.Encrypted:
		return a, errEncrypted
	case errors.Is(err, sevenzip.ErrTooLarge), errors.Is(err, sevenzip.ErrMethod):
		return a, unsupported("7z with a very large header or an unusual method", "unpack it first, with 7z x")
	case err != nil || needs.Entries == 0:
		return a, err
	}
	memory := needs.Window + needs.Headers + needs.Entries*sevenZipEntryCost
	if err := in.reserve(memory); err != nil {
		return a, err
	}
	defer in.free(memory)
	// The library goes through the folders for each file.
	if err := in.spend(needs.Windows/windowSetup + needs.Entries*needs.Folders); err != nil {
		return a, err
	}
	c.size = needs.Size
	return a, in.readSevenZipMembers(c)
}

func (in *input) readSevenZipMembers(c content) error {
	z, err := shielded(func() (*library.Reader, error) { return library.NewReader(c.section(), c.size) })
	if err != nil {
		return err
	}
	broken := map[int]bool{} // the folders that failed, which would be decoded again for each later file
	for _, f := range z.File {
		if err := in.nextMember(); err != nil {
			return err
		}
		switch m := c.member(f.Name, int64(min(f.UncompressedSize, math.MaxInt64))); {
		case f.Mode().IsDir() && m.size == 0:
		case m.size == 0:
			in.report(m, in.read(m.within(c, 0)))
		case broken[f.Stream]:
			in.report(m, errDamaged)
		default:
			if err := in.readSevenZipMember(m, f); err != nil {
				broken[f.Stream] = true
				in.report(m, err)
			}
		}
	}
	return nil
}

// readSevenZipMember reads m to its end, where the library keeps its decoder for
// the next file of the folder. It returns an error only if that failed.
func (in *input) readSevenZipMember(m content, f *library.File) error {
	r, err := shielded(f.Open)
	if err != nil {
		return err
	}
	data := withChecksum(&exactReader{in.metered(decoder{r: r}), m.size}, f.CRC32)
	if f.Mode()&fs.ModeSymlink != 0 && m.size <= MaxName {
		in.pass(m.path, "a link")
	} else if err := in.readStreamed(m, data); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, data); err != nil {
		return err
	}
	return r.Close()
}
