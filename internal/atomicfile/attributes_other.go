//go:build !linux && !windows

package atomicfile

// keepAttributes does nothing: without cgo, ACLs cannot be read on these systems.
func keepAttributes(path, like string) error { return nil }
