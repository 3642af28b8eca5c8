//go:build !unix

package rewrite

import "io/fs"

func keepOwner(string, fs.FileInfo) {}
