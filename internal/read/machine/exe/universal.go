package exe

import (
	"bytes"
	"debug/macho"
)

// isUniversal tells a universal file from a Java class file, which has the
// same magic and, in place of the count of slices, a version of 45 or more.
func isUniversal(head []byte) bool {
	const firstJavaVersion = 45
	if len(head) < 8 || be.Uint32(head)|1 != macho.MagicFat|1 {
		return false
	}
	count := be.Uint32(head[4:])
	return count > 0 && count < firstJavaVersion
}

// openUniversal returns a File for every slice. One that cannot be read has
// only a fault, so that it hides none of the others.
func openUniversal(src source, head []byte) ([]*File, error) {
	c := class{be, be.Uint32(head) != macho.MagicFat}
	size, count := c.pick(20, 32), uint64(be.Uint32(head[4:]))
	if uint64(len(head)) < 8+count*size {
		return nil, ErrCutShort
	}
	var files []*File
	budget := src.size // slices that overlap would multiply the work
	for i := range count {
		entry := head[8+i*size:]
		offset := min(c.word(entry, 8, 8), src.size)
		claimed := c.word(entry, 12, 16)
		slice := source{src.r, offset, min(claimed, src.size-offset)}
		var f *File
		err := ErrDamaged
		if slice.size <= budget {
			if f, err = openSlice(slice); err == nil {
				budget -= slice.size
			}
		}
		if err != nil {
			f = &File{Format: "Mach-O", Arch: machOArch(be.Uint32(entry)), Fault: err}
		}
		if slice.size < claimed {
			f.Fault = ErrCutShort
		}
		files = append(files, f)
	}
	return files, nil
}

func openSlice(slice source) (*File, error) {
	head, err := slice.prefix(0, headSize)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(head, []byte("!<arch>\n")):
		// A static library has no code of its own. A search finds its objects.
		return &File{Format: "Mach-O"}, nil
	case !isMachO(head):
		return nil, ErrDamaged
	}
	return openMachO(slice, head)
}
