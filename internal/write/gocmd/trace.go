package gocmd

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The compiler reads an overlay's files from gowm's temporary folder, and the go
// command tells it their true paths with the compiler's flag -trimpath. If that
// goes wrong, the temporary path is in the binary and names gowm to the customer.

// trimsItself reports whether the user's own -trimpath for the compiler takes
// the place of the go command's.
func (g *Go) trimsItself() bool {
	return slices.ContainsFunc(g.Flags, func(f string) bool { return Name(f) == "gcflags" && strings.Contains(f, "-trimpath") })
}

// withLineDirectives returns o with each Go file stating its true path itself.
func (o Overlay) withLineDirectives() Overlay {
	c := o.With(nil)
	for path, content := range o {
		if content != nil && filepath.Ext(path) == ".go" {
			c[path] = append([]byte("//line "+path+":1:1\n"), bytes.TrimPrefix(content, []byte("\uFEFF"))...)
		}
	}
	return c
}

// checkNoTrace fails if the file that was built under o names one of o's files
// by its temporary name.
func checkNoTrace(built string, o Overlay) error {
	data, err := os.ReadFile(built)
	if err != nil || !bytes.Contains(data, []byte(backingSuffix)) {
		return err
	}
	for path, content := range o {
		if bytes.Contains(data, []byte(backingName(path, content))) {
			return fmt.Errorf("the build would name gowm's temporary copy of %s, so nothing was written; "+
				"use go build's own -trimpath in place of one in -asmflags or -toolexec", path)
		}
	}
	return nil
}
