package gocmd

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/text"
)

// A Kind says what go build makes of a flag's name.
type Kind int

const (
	Unknown Kind = iota // it has no such flag
	Boolean             // the flag stands alone, or has its value after "="
	Valued              // the value may also be the next word, whatever that looks like
)

// These lists only save time: the go command is asked about any other name.
var (
	booleans = strings.Fields(`a asan buildvcs cover json linkshared modcacherw msan n race trimpath v work x`)
	valued   = strings.Fields(`C o p asmflags buildmode compiler covermode coverpkg gccgoflags gcflags
		installsuffix ldflags mod modfile overlay pgo pkgdir tags toolexec debug-actiongraph debug-runtime-trace debug-trace`)
)

// FlagNames returns the names of go build's flags, for suggesting one.
func FlagNames() []string { return slices.Concat(booleans, valued) }

// KindOf returns the kind of the flag with this name.
func KindOf(name string) Kind {
	switch {
	case slices.Contains(booleans, name):
		return Boolean
	case slices.Contains(valued, name):
		return Valued
	}
	return askKind(name)
}

// askKind finds out a flag's kind from go build. It gives the flag as the last word
// of a run that builds nothing, and goes by the complaint.
func askKind(name string) Kind {
	if name == "" {
		return Unknown
	}
	cmd := exec.Command("go", "build", "-n", "-"+name)
	cmd.Env = environ()
	out, _ := cmd.CombinedOutput()
	says := func(text string) bool { return bytes.HasPrefix(out, []byte(text)) }
	switch {
	case cmd.ProcessState == nil: // there is no go command
		return Unknown
	case says("flag provided but not defined"), says("bad flag syntax"):
		return Unknown
	case says("flag needs an argument"):
		return Valued
	}
	return Boolean
}

// Flags are flags of go build, each one word: "-race" or "-tags=pro".
type Flags []string

// ParseFlags joins each flag in words to its value.
func ParseFlags(words []string) (flags Flags, err error) {
	for i := 0; i < len(words); i++ {
		word := words[i]
		if !strings.HasPrefix(word, "-") {
			return nil, fmt.Errorf("%q is among the flags for go build, and is not one", word)
		}
		switch kind := KindOf(Name(word)); {
		case kind == Unknown:
			return nil, fmt.Errorf("go build has no flag -%s; see 'go help build'", Name(word))
		case kind == Valued && !strings.Contains(word, "="):
			i++
			if i == len(words) {
				return nil, fmt.Errorf("the flag %s needs a value", word)
			}
			word += "=" + words[i]
		}
		flags = append(flags, word)
	}
	return flags, nil
}

// parseGOFLAGS returns those of the variable's flags that are for go build.
func parseGOFLAGS(s string) (flags Flags, err error) {
	words, err := text.SplitWords(s)
	if err != nil {
		return nil, fmt.Errorf("GOFLAGS has %w", err)
	}
	for _, word := range words {
		if !strings.HasPrefix(word, "-") {
			return nil, fmt.Errorf("GOFLAGS has %q, which is no flag; write -flag=value, and put quotes around all of one that has spaces", word)
		}
		if KindOf(Name(word)) != Unknown {
			flags = append(flags, word)
		}
	}
	return flags, nil
}

// Name returns "o" for "-o", "--o" and "-o=file".
func Name(flag string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(flag, "-"), "-"), "=")
	return name
}

// Without returns the flags that have none of these names.
func (f Flags) Without(names ...string) Flags {
	return slices.DeleteFunc(slices.Clone(f), func(flag string) bool { return slices.Contains(names, Name(flag)) })
}

// Value returns the last value that name is given, "true" for a flag with none, or "".
func (f Flags) Value(name string) string {
	for _, flag := range slices.Backward(f) {
		if Name(flag) != name {
			continue
		}
		if _, value, hasValue := strings.Cut(flag, "="); hasValue {
			return value
		}
		return "true"
	}
	return ""
}

// IsSet reports whether the boolean flag with this name is on.
func (f Flags) IsSet(name string) bool {
	on, _ := strconv.ParseBool(f.Value(name))
	return on
}
