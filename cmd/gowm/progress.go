package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/gowm/gowm/internal/text"
)

// A progress keeps one line on a terminal up to date, once the work is slow.
type progress struct {
	out   io.Writer
	width int // of the terminal, or 0 if there is none
	files int
	next  time.Time
	shown bool
}

func newProgress() *progress {
	p := &progress{out: os.Stderr, next: time.Now().Add(500 * time.Millisecond)}
	if fd := int(os.Stderr.Fd()); term.IsTerminal(fd) {
		p.width, _, _ = term.GetSize(fd)
		if p.width < 20 {
			p.width = 80
		}
	}
	return p
}

func (p *progress) show(path string) {
	p.files++
	p.update(fmt.Sprintf("reading file %d: %s", p.files, path))
}

func (p *progress) update(message string) {
	if p.width == 0 || time.Now().Before(p.next) {
		return
	}
	line := []rune("gowm: " + text.Escape(message))
	fmt.Fprintf(p.out, "\r%-*s", p.width-1, string(line[:min(len(line), p.width-1)]))
	p.next, p.shown = time.Now().Add(100*time.Millisecond), true
}

func (p *progress) clear() {
	if p.shown {
		fmt.Fprintf(p.out, "\r%*s\r", p.width-1, "")
	}
}
