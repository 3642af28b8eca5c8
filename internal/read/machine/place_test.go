package machine_test

import (
	"bytes"
	"debug/elf"
	"fmt"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// wantPlaces checks that each mark is placed in its host, at one of its
// branches if lines is set, and that the code there can be shown.
func wantPlaces(t *testing.T, p *machine.Program, s *subject, text string, lines bool) {
	t.Helper()
	marks, source := wantMarks(t, p.Graphs, s), strings.Split(text, "\n")
	for _, h := range s.hosts {
		addr := marks[h.value.String()]
		function, file, line := p.Place(addr)
		if function != "main."+h.name {
			t.Errorf("%s is placed in %q", h.name, function)
		}
		if lines && (file != "subject/main.go" || line < 1 || line > len(source) || !strings.Contains(source[line-1], "goto")) {
			t.Errorf("%s is placed at %s:%d", h.name, file, line)
		}
		code := p.Disassemble([]uint64{addr, addr})
		if len(code) != 4 || !strings.HasPrefix(code[3], fmt.Sprintf("%#x  ", addr)) || strings.HasSuffix(code[3], "?") {
			t.Errorf("%s is shown as %q", h.name, code)
		}
	}
	if function, file, line := p.Place(1); function != "" || file != "" || line != 0 || p.Disassemble([]uint64{1}) != nil {
		t.Error("an address outside the code has a place")
	}
}

// lineTable returns the offset of the table of lines in a 64-bit program.
func lineTable(t *testing.T, binary []byte) int {
	for _, quantum := range []byte{1, 4} {
		if at := bytes.Index(binary, []byte{0xf1, 0xff, 0xff, 0xff, 0, 0, quantum, 8}); at >= 0 {
			return at
		}
	}
	t.Fatal("no table of lines")
	return 0
}

func TestPlaceWithoutClues(t *testing.T) {
	s := plainSubject()
	binary := target{flags: stripped}.build(t, s.text())
	binary = patch(binary, lineTable(t, binary), 'g', 'a', 'r', 'b')
	for name, binary := range map[string][]byte{
		"no sections":    patch(patch(binary, 40, make([]byte, 8)...), 60, 0, 0, 0, 0),
		"false sections": patch(binary, 40, words(0x2000, 0)...),
	} {
		t.Run(name, func(t *testing.T) { wantPlaces(t, open(t, binary), s, s.text(), true) })
	}
}

func TestPlaceBySymbols(t *testing.T) {
	s := plainSubject()
	for _, platform := range []string{"linux/amd64", "windows/amd64", "darwin/arm64"} {
		t.Run(platform, func(t *testing.T) {
			binary := target{platform: platform}.build(t, s.text())
			wantPlaces(t, open(t, patch(binary, lineTable(t, binary), make([]byte, 72)...)), s, s.text(), false)
		})
	}
}

func TestPlaceInCraftedTable(t *testing.T) {
	for _, binary := range [][]byte{craftLines(1), craftBigEndianLines()} {
		p := open(t, binary)
		if function, file, line := p.Place(codeAddr + 17); function != "g" || file != "main.go" || line != 7 {
			t.Errorf("%s: got %s at %s:%d", p.Arch, function, file, line)
		}
	}
	for _, count := range []uint64{1 << 27, 1 << 40, 1<<64 - 2} {
		p := open(t, craftLines(count))
		if n := marktest.Allocated(func() { p.Place(codeAddr) }); n > 8<<20 {
			t.Errorf("a count of %d allocates %d bytes", count, n)
		}
	}
}

func TestLinkModes(t *testing.T) {
	needTool(t, "gcc")
	s := plainSubject()
	// The exported function keeps the hosts in a library, which has no main.
	text := strings.Replace(s.text(), "\n", "\nimport \"C\"\n//export entry\nfunc entry() { main() }\n", 1)
	cgo := []string{"CGO_ENABLED=1"}
	for _, tg := range []target{
		{name: "external", flags: []string{"-ldflags=-s -w -linkmode=external"}, env: cgo},
		{name: "external-pie", flags: []string{"-buildmode=pie", "-ldflags=-s -w -linkmode=external"}, env: cgo},
		{name: "c-shared", flags: []string{"-buildmode=c-shared", "-ldflags=-s -w"}, env: cgo},
		{name: "race", flags: []string{"-race"}, env: cgo, long: true},
		{name: "c-archive", flags: []string{"-buildmode=c-archive"}, env: cgo, long: true},
	} {
		t.Run(tg.name, func(t *testing.T) {
			needHost(t, "linux/amd64")
			binary := tg.build(t, text)
			object := binary[bytes.Index(binary, []byte(elf.ELFMAG)):] // in an archive, go.o comes first
			wantPlaces(t, open(t, object), s, text, true)
		})
	}
}
