//go:build !unix

package gocmd

import "os"

// stat returns the state of the file or folder that path leads to.
func stat(path string) fileState {
	info, err := os.Stat(path)
	if err != nil {
		return fileState{}
	}
	return fileState{size: info.Size(), modified: info.ModTime().UnixNano()}
}
