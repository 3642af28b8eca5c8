package atomicfile

import (
	"os"
	"strings"
	"testing"
)

func TestCreateOverAFileInUse(t *testing.T) {
	dir, changes := setUp(t)
	f, err := os.Open(changes[0].Path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	err = Create(changes[0].Path, strings.NewReader("new"), 0o666)
	if err == nil || !strings.Contains(err.Error(), "a.go: it is in use") || strings.Contains(err.Error(), TempPrefix) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "old", "old")
}
