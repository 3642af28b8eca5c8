package compare

import (
	"bytes"
	"context"
	"io"
	"runtime/debug"
	"strings"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/pcln"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/wasm"
)

// The reasons why a program cannot be compared.
const (
	tryExtract = "; 'gowm extract' looks for a mark, which needs no names"
	obfuscated = "cannot compare a program whose names are obfuscated" + tryExtract
	noNames    = "cannot compare a program with no line table that gowm can read: it is obfuscated, damaged, or from an old Go" + tryExtract
)

// readProgram finds the uses and the namesakes in a compiled program. It passes over
// one that is not written in Go.
func (s *suspect) readProgram(ctx context.Context, f *file, content walk.File) {
	f.isProgram = true
	s.c.locked(func() { s.side.Binaries++ })
	builds, isGo, err := readBuilds(ctx, content)
	if err != nil {
		s.c.skip(content.Path, err.Error())
		return
	}
	if isGo {
		f.sha256 = s.digest(content)
	}
	for _, build := range builds {
		s.noteBuild(f, build)
	}

	if content.Kind == input.Wasm {
		s.readWasm(ctx, f, content, builds, isGo)
	}

	// The slices of a universal file are one program, so the first with names will do.
	hasNames := false
	reason := ""
	for _, code := range content.Programs {
		p := machine.New(code)
		s.noteProgramMarks(ctx, f, p)
		if !hasNames && p.Lines() != nil {
			hasNames = true
			s.matchNames(f, p.Lines(), builds)
		}
		if why := whyNotCompared(code, p, isGo); why != "" {
			reason = why
		}
	}
	if reason != "" {
		s.c.skip(content.Path, reason)
	}
}

func (s *suspect) readWasm(ctx context.Context, f *file, content walk.File, builds []*debug.BuildInfo, isGo bool) {
	p, err := wasm.Open(content, content.Size)
	if err != nil {
		s.c.skip(content.Path, err.Error())
		return
	}
	s.noteProgramMarks(ctx, f, p)
	switch table := pcln.FindInWasm(p.Memory()); {
	case table != nil:
		s.matchNames(f, table, builds)
	case p.Damage() != nil:
		s.c.skip(content.Path, p.Damage().Error())
	case isGo:
		s.c.skip(content.Path, noNames)
	}
}

// whyNotCompared returns why a program may hold the origin's code without showing
// its names, or "" if it cannot.
func whyNotCompared(code *exe.File, p *machine.Program, isGo bool) string {
	switch table := p.Lines(); {
	case code.Fault != nil:
		return code.Fault.Error()
	case table != nil && table.IsObfuscated():
		return obfuscated
	case table == nil && (isGo || code.Format == "bare code"):
		return noNames
	}
	return ""
}

// noteBuild records the origin's modules that a program says it was built from.
func (s *suspect) noteBuild(f *file, build *debug.BuildInfo) {
	for _, m := range append([]*debug.Module{&build.Main}, build.Deps...) {
		if m.Replace != nil && s.origin.own.has(m.Replace.Path) {
			m = m.Replace
		}
		if s.origin.own.has(m.Path) {
			s.noteUse(dependency{Path: m.Path, Version: strings.TrimSuffix(m.Version, "(devel)")}, f)
		}
	}
}

// The go command puts these around the text that "go version -m" prints.
const (
	buildStart = "\x30\x77\xaf\x0c\x92\x74\x08\x02\x41\xe1\xc1\x07\xe6\xd6\x18\xe6"
	buildEnd   = "\xf9\x32\x43\x31\x86\x18\x20\x72\x00\x82\x42\x10\x41\x16\xd8\xf2"
)

// runtimeSign is a string that Go's runtime needs, so no obfuscator changes it.
const runtimeSign = "GOTRACEBACK"

// readBuilds returns the build information in a program, and whether it has Go's
// runtime. It searches the bytes, and so needs no headers, unlike debug/buildinfo.
func readBuilds(ctx context.Context, content walk.File) (builds []*debug.BuildInfo, isGo bool, err error) {
	const (
		step     = 4 << 20
		maxText  = 1 << 20 // each block runs this far into the next
		maxFound = 64
	)
	block := make([]byte, min(content.Size, step+maxText))
	for offset := int64(0); offset < content.Size && ctx.Err() == nil; offset += step {
		n, err := content.ReadAt(block, offset)
		if err != nil && err != io.EOF {
			return nil, false, err
		}
		isGo = isGo || bytes.Contains(block[:n], []byte(runtimeSign))
		_, rest, found := bytes.Cut(block[:n], []byte(buildStart+"path\t"))
		for found && len(builds) < maxFound {
			text, after, ended := bytes.Cut(rest, []byte(buildEnd))
			if !ended {
				break
			}
			if build, err := debug.ParseBuildInfo("path\t" + string(text)); err == nil {
				builds = append(builds, build)
			}
			_, rest, found = bytes.Cut(after, []byte(buildStart+"path\t"))
		}
	}
	return builds, isGo, nil
}
