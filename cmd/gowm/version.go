package main

import (
	"flag"
	"fmt"
	"path"
	"reflect"
	"runtime"
	"runtime/debug"

	"github.com/gowm/gowm/mark"
)

// release is set by the linker in release archives.
var release string

var versionCommand = command{
	name: "version", summary: "print gowm's version",
	details: "Version prints gowm's version, and the Go that it was built with.",
	example: "gowm version",
	define: func(*flag.FlagSet) func(arguments) error {
		return func(arguments) error {
			_, err := fmt.Printf("gowm %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		}
	},
}

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// modulePath returns the path of gowm's module, from which the reader of a report can install it.
func modulePath() string {
	return path.Dir(reflect.TypeFor[mark.Value]().PkgPath())
}
