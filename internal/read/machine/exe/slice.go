package exe

// Extent returns the bytes that are this program's, of those that [Open] was given:
// all of them, or one slice of a universal file.
func (f *File) Extent() (offset, size int64) { return int64(f.src.base), int64(f.src.size) }
