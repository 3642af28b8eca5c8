package walk

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// pipe reads a named pipe, and returns its digest as stream does.
func (w *walk) pipe(path string) string {
	f, err := openPipe(path)
	if err != nil {
		w.Skip(path, input.Unreadable(err))
		return ""
	}
	defer f.Close()
	return w.stream(path, f)
}

// stream reads an input that can be read only once, and returns its digest if
// that is wanted and the stream came to its end.
func (w *walk) stream(path string, r io.Reader) string {
	if r == nil {
		r = strings.NewReader("")
	}
	r, stop := interruptible(w.ctx, r)
	defer stop()

	hash := sha256.New()
	if w.caller.Digest {
		r = io.TeeReader(r, hash)
	}
	d := w.newDescent(0)
	cur := input.NewCursor(input.Meter{R: r, Count: d.in.Receive})
	if _, err := cur.Peek(1); err == io.EOF && path != "-" {
		w.Pass(path, "a pipe with no writer, or nothing in it")
		return ""
	}
	c := input.NewContent(path, input.UnknownSize)
	c.Stream = cur
	d.readInput(c)
	if !w.caller.Digest {
		return ""
	}
	// The readers may have stopped before the end, and the digest is of it all.
	if _, err := io.Copy(io.Discard, cur); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// interruptible returns a reader of r whose reads end when ctx does. A read of
// r itself cannot be broken off, so it is left to finish on its own goroutine.
func interruptible(ctx context.Context, r io.Reader) (_ io.Reader, stop func()) {
	pr, pw := io.Pipe()
	go func() {
		_, err := io.Copy(pw, r)
		pw.CloseWithError(err)
	}()
	ctx, stop = context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { pr.Close() })
	return pr, stop
}
