package embed

import (
	"io"
	"os"
	"sync"
)

// fileContent is the content of the file at a path.
type fileContent string

func (path fileContent) WriteTo(w io.Writer) (int64, error) {
	f, err := os.Open(string(path))
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.WriteTo(w)
}

// A lockedWriter lets several builds share a log.
type lockedWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (l *lockedWriter) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(p)
}
