package main

import (
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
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
