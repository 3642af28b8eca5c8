package unpack

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"

	library "github.com/bodgit/sevenzip"

	"github.com/gowm/gowm/internal/read/walk/unpack/sevenzip"
)

// sevenZipEntryCost is the memory that the library takes for each file.
const sevenZipEntryCost = 512

var errSevenZipMethod = input.Unsupported("7z with an unusual method or a very large header", "unpack it first, with 7z x")

// readSevenZip reads the archive that the stored content c starts with.
func (u *Unpacker) readSevenZip(c input.Content) (Attempt, error) {
	needs, err := sevenzip.Inspect(c.Section())
	a := Attempt{Real: needs.Size > 0, Size: needs.Size, Work: needs.Headers + needs.Window/windowSetup}
	switch {
	case errors.Is(err, sevenzip.ErrEncrypted), needs.Encrypted:
		return a, input.ErrEncrypted
	case errors.Is(err, sevenzip.ErrTooLarge), errors.Is(err, sevenzip.ErrMethod):
		return a, errSevenZipMethod
	case err != nil || needs.Entries == 0:
		return a, err
	}
	memory := needs.Window + needs.Headers + needs.Entries*sevenZipEntryCost
	if err := u.In.Budget.Reserve(memory); err != nil {
		return a, err
	}
	defer u.In.Budget.Free(memory)
	// The library goes through the folders for each file.
	if err := u.In.Budget.Spend(needs.Windows/windowSetup + needs.Entries*needs.Folders); err != nil {
		return a, err
	}
	c.Size = needs.Size
	return a, u.readSevenZipMembers(c)
}

func (u *Unpacker) readSevenZipMembers(c input.Content) error {
	z, err := shielded(func() (*library.Reader, error) { return library.NewReader(c.Section(), c.Size) })
	if err != nil {
		return err
	}
	broken := map[int]error{} // the folders that failed, which would be decoded again for each later file
	for _, f := range z.File {
		if err := u.In.NextMember(); err != nil {
			return err
		}
		switch m := c.Member(f.Name, int64(min(f.UncompressedSize, math.MaxInt64))); {
		case f.Mode().IsDir() && m.Size == 0:
		case m.Size == 0:
			u.In.Report(m, u.Read(m.PlacedIn(c, 0)))
		default:
			if broken[f.Stream] == nil {
				broken[f.Stream] = u.readSevenZipMember(m, f)
			}
			u.In.Report(m, broken[f.Stream])
		}
	}
	return nil
}

// readSevenZipMember reads m to its end, where the library keeps its decoder for
// the next file of the folder. It returns an error only if that failed.
func (u *Unpacker) readSevenZipMember(m input.Content, f *library.File) error {
	r, err := shielded(f.Open)
	if err != nil && strings.Contains(err.Error(), "unsupported compression algorithm") { // the library does not export this error
		err = errSevenZipMethod
	}
	if err != nil {
		return err
	}
	data := withChecksum(&exactReader{u.In.Metered(decoder{r: r}), m.Size}, f.CRC32)
	if f.Mode()&fs.ModeSymlink != 0 && m.Size <= input.MaxName {
		u.In.Out.Pass(m.ID.Path, "a link")
	} else if err := u.readStreamed(m, data); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, data); err != nil {
		return err
	}
	return r.Close()
}
