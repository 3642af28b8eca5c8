//go:build unix

package walk

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestLinksAndSpecialFiles(t *testing.T) {
	inTree(t, entry{"d/a.go", "a"}, entry{"outside/b.go", "b"})
	for link, target := range (byPath{"d/up": ".", "d/loop": "loop", "d/gone": "absent", "d/out": "../outside", "d/same": "a.go", "named": "d"}) {
		check(os.Symlink(target, link))
	}
	check(os.Link("d/a.go", "d/hard"))
	check(syscall.Mkfifo("d/pipe", 0o666))
	check(syscall.Mkfifo("idle", 0o666))
	w, r := recorder(t)
	must(w.Walk(t.Context(), []string{"named", "d", "idle", os.DevNull}))
	r.expect(t, byPath{"named/a.go": "a", "named/hard": "a"}, nil)
	want := byPath{
		"named/up": "within", "named/same": "within", "named/loop": "looping", "named/gone": "dangling",
		"named/out": "out of", "named/pipe": "pipe", "idle": "no writer", os.DevNull: "device",
	}
	if !maps.EqualFunc(r.passed, want, strings.Contains) {
		t.Errorf("passed over %q, want %q", r.passed, want)
	}
}

func TestProcessSubstitution(t *testing.T) {
	reader, writer, err := os.Pipe()
	check(err)
	defer reader.Close()
	time.AfterFunc(20*time.Millisecond, func() {
		writer.WriteString(tarOf(fileA))
		writer.Close()
	})
	path := fmt.Sprint("/dev/fd/", reader.Fd())
	w, r := recorder(t)
	must(w.Walk(t.Context(), []string{path}))
	r.expect(t, byPath{path + "!a.go": "a"}, nil)
}

func TestUnreadable(t *testing.T) {
	if os.Getuid() == 0 {
		t.Skip("root can read anything")
	}
	inTree(t, fileA, fileB)
	check(os.Chmod("a.go", 0))
	check(os.Mkdir("closed", 0))
	w, r := recorder(t)
	must(w.Walk(t.Context(), []string{"."}))
	r.expect(t, byPath{"b.go": "b"}, byPath{"a.go": "permission denied", "closed": "permission denied"})
}

func TestFolderDigestMatchesShell(t *testing.T) {
	if version, _ := exec.Command("sha256sum", "--version").Output(); !strings.Contains(string(version), "GNU") {
		t.Skip("needs GNU sha256sum")
	}
	inTree(t, entry{"a/b", "1"}, entry{"a b", "2"}, entry{"a\\b", "3"}, entry{"a\nb", "4"}, entry{".Z", ""})
	check(os.Symlink("a", "link"))
	out := must(exec.Command("sh", "-c", "find . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum | sha256sum").Output())
	if got := folderDigest(t.Context(), "."); got+"  -\n" != string(out) {
		t.Errorf("got %s, want %s", got, out)
	}
}
