package unpack

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"strings"

	library "github.com/bodgit/sevenzip"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/unpack/sevenzip"
)

// sevenZipEntryCost is the memory that the library takes for each file.
const sevenZipEntryCost = 512

var errSevenZipMethod = input.Unsupported("7z with an unusual method or a very large header", "unpack it first, with 7z x")

// readSevenZip reads the archive that the stored content c starts with.
func readSevenZip(in *input.Input, c input.Content) (Attempt, error) {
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
	memory := in.NewReservation()
	defer memory.Release()
	if err := memory.Add(needs.Window + needs.Headers + needs.Entries*sevenZipEntryCost); err != nil {
		return a, err
	}
	// The library goes through the folders for each file.
	if err := in.Spend(needs.Windows/windowSetup + needs.Entries*needs.Folders); err != nil {
		return a, err
	}
	c.Size = needs.Size
	return a, readSevenZipMembers(in, c)
}

// readSevenZipMembers has the library open c, which is known to be within the limits, and reads each file.
func readSevenZipMembers(in *input.Input, c input.Content) error {
	z, err := shielded(func() (*library.Reader, error) { return library.NewReader(c.Section(), c.Size) })
	if err != nil {
		return err
	}
	// Many files share one compressed stream. If that fails, it is not decoded again for each of them.
	broken := map[int]error{}
	for _, f := range z.File {
		if err := in.NextMember(); err != nil {
			return err
		}
		m := c.Member(f.Name, int64(min(f.UncompressedSize, math.MaxInt64)))
		switch {
		case f.Mode().IsDir() && m.Size == 0:
		case m.Size == 0:
			// An empty file has no stream. It is still a file of the walk, so it gets no bytes of c.
			in.Report(m, in.Read(m.PlacedIn(c, 0)))
		default:
			if broken[f.Stream] == nil {
				broken[f.Stream] = readSevenZipMember(in, m, f)
			}
			in.Report(m, broken[f.Stream])
		}
	}
	return nil
}

// readSevenZipMember reads m to its end, where the library keeps its decoder for
// the next file of the folder. It returns an error only if that failed.
func readSevenZipMember(in *input.Input, m input.Content, f *library.File) error {
	r, err := shielded(f.Open)
	if err != nil && strings.Contains(err.Error(), "unsupported compression algorithm") { // the library does not export this error
		err = errSevenZipMethod
	}
	if err != nil {
		return err
	}
	data := withChecksum(&exactReader{in.Metered(decoder{r: r}), m.Size}, f.CRC32)
	if f.Mode()&fs.ModeSymlink != 0 && m.Size <= input.MaxName {
		in.Link(m, "")
	} else if err := readStreamed(in, m, data); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, data); err != nil {
		return err
	}
	return r.Close()
}
