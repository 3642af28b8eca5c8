package gocmd

import (
	"slices"
	"strings"
)

// valued lists the flags of go build that may have their value in the next
// argument. Any other flag passes through as it is, so later ones work too.
var valued = strings.Fields(`C o p asmflags buildmode compiler covermode coverpkg gccgoflags gcflags
	installsuffix ldflags mod modfile overlay pgo pkgdir tags toolexec debug-actiongraph debug-runtime-trace debug-trace`)

// Split returns the flags in args, each as one argument, and the rest. Flags
// may come after other arguments, up to "--". Those named in more take a value
// as well.
func Split(args []string, more ...string) (flags, rest []string) {
	for i := 0; i < len(args); i++ {
		arg := args[i]
		switch {
		case arg == "--":
			return flags, append(rest, args[i+1:]...)
		case len(arg) < 2 || arg[0] != '-':
			rest = append(rest, arg)
		case !strings.Contains(arg, "=") && i+1 < len(args) && (slices.Contains(valued, Name(arg)) || slices.Contains(more, Name(arg))):
			i++
			flags = append(flags, arg+"="+args[i])
		default:
			flags = append(flags, arg)
		}
	}
	return flags, rest
}

// Name returns "o" for "-o", "--o" and "-o=file".
func Name(flag string) string {
	name, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "=")
	return name
}

// Without returns flags without those of the given names.
func Without(flags []string, names ...string) []string {
	flags, _ = Split(flags)
	return slices.DeleteFunc(flags, func(f string) bool { return slices.Contains(names, Name(f)) })
}

// Value returns the last value that flags give to name, "true" for a flag with
// none, or "".
func Value(flags []string, name string) string {
	flags, _ = Split(flags)
	for _, f := range slices.Backward(flags) {
		if Name(f) == name {
			_, value, _ := strings.Cut(f+"=true", "=")
			return strings.TrimSuffix(value, "=true")
		}
	}
	return ""
}
