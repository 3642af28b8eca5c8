package gocmd

import (
	"fmt"
	"go/version"
	"regexp"
	"runtime"
	"strings"
)

// gowm reads code with the parser and the type checker of the Go that built it. So
// it takes no module whose go line is newer than that, whatever go is on the PATH.

// requiresGo matches the go command's refusal of a go line that is newer than itself.
var requiresGo = regexp.MustCompile(`requires go >= (\d[\w.]*\w)`)

// checkGoLines refuses the user's packages if they are in a newer language than gowm knows.
func (l *Listing) checkGoLines() error {
	for _, p := range l.Named {
		if p.Own && p.Module != nil && tooNew(p.Module.GoVersion) {
			return fmt.Errorf("%s needs go %s, and gowm was built with %s; %s",
				p.ImportPath, p.Module.GoVersion, ownGo(), adviseNewerGowm(p.Module.GoVersion))
		}
	}
	return nil
}

// ownGo returns the release of Go that built gowm, such as "go1.26.8".
func ownGo() string {
	release, _, _ := strings.Cut(runtime.Version(), " ")
	return release
}

// tooNew reports whether a go line, such as "1.27.1", is of a later language than gowm's own.
func tooNew(goLine string) bool {
	if !version.IsValid(ownGo()) {
		return false // a development version, which may know any language
	}
	return version.Compare(version.Lang("go"+goLine), version.Lang(ownGo())) > 0
}

// adviseNewerGo returns what to add to the go command's refusal of a go line.
func adviseNewerGo(goLine string) string {
	advice := "; install that Go, or let the go command fetch it with GOTOOLCHAIN=auto"
	if tooNew(goLine) {
		advice += "; then " + adviseNewerGowm(goLine)
	}
	return advice
}

// adviseNewerGowm says how to get a gowm that takes this go line. The command must
// name the toolchain, or an older go on the PATH would build the same gowm again.
func adviseNewerGowm(goLine string) string {
	toolchain := "go" + goLine
	if toolchain == version.Lang(toolchain) {
		toolchain += ".0" // go1.27 names a language, and no toolchain
	}
	return fmt.Sprintf("take the newest release of gowm, or rebuild gowm with 'GOTOOLCHAIN=%s go install github.com/gowm/gowm/cmd/gowm@latest'", toolchain)
}
