package input

import (
	"iter"

	"github.com/gowm/gowm/internal/read/walk/story"
)

// An Identity says which file something is, what it lies in, and where.
//
// Two files are the same only if their identities are the same pointer. Paths cannot
// tell: an archive may have two members of one name, and a real name may have a "!".
type Identity struct {
	// Path is the way in, with "!" after each archive. It is only for printing.
	Path string

	// In is the file or repository that this one was found in. It is nil for a
	// file on disk and for a stream.
	In *Identity

	// Name is the whole name that it has there, or its path on disk, with slashes.
	Name string

	// Unnamed says that it has no name, and was found by its offset.
	Unnamed bool

	// Version is set for a file of a history. In is then its repository.
	Version *story.Version

	// Where its bytes lay when it was visited. Files that share a store lie in one
	// another as they are, with no compression between them.
	store storeID
	span  Span
}

// Outward yields id, then what it lies in, and so on out to the file on disk.
func (id *Identity) Outward() iter.Seq[*Identity] {
	return func(yield func(*Identity) bool) {
		for at := id; at != nil; at = at.In {
			if !yield(at) {
				return
			}
		}
	}
}

// Blob returns the file of a history that id is, or else the nearest that it lies
// in. It returns nil if there is none.
func (id *Identity) Blob() *Identity {
	for at := range id.Outward() {
		if at.Version != nil {
			return at
		}
	}
	return nil
}

// Host returns the nearest file around id that has a name, or nil if id is on disk.
// Names with the same host make up one tree of folders.
func (id *Identity) Host() *Identity {
	for outer := range id.In.Outward() {
		if !outer.Unnamed {
			return outer
		}
	}
	return nil
}

// SpanIn returns the bytes of outer that are id's own. It reports false if id was
// unpacked from outer or lies elsewhere, or if either was not visited.
func (id *Identity) SpanIn(outer *Identity) (Span, bool) {
	if id.store == noStore || id.store != outer.store {
		return Span{}, false
	}
	if id.span.Start < outer.span.Start || id.span.End > outer.span.End {
		return Span{}, false
	}
	return id.span.Shift(-outer.span.Start), true
}
