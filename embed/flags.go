package embed

import (
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/goflags"
)

// withoutFlags returns flags without those of the given names.
func withoutFlags(flags []string, names ...string) []string {
	flags, _ = goflags.Split(flags)
	return slices.DeleteFunc(flags, func(f string) bool { return slices.Contains(names, goflags.Name(f)) })
}

// flagValue returns the last value that flags give to name, "true" for a flag
// with none, or "".
func flagValue(flags []string, name string) (value string) {
	flags, _ = goflags.Split(flags)
	for _, f := range flags {
		if goflags.Name(f) == name {
			var ok bool
			if _, value, ok = strings.Cut(f, "="); !ok {
				value = "true"
			}
		}
	}
	return value
}
