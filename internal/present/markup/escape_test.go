package markup

import (
	"os/exec"
	"strings"
	"testing"
)

func TestShellReadsTheCommandBack(t *testing.T) {
	words := []string{"-key=a.key", "", "a b", "it's", "$HOME", "`id`", "*", "~", "#", "a\\b", "é!", "x\ny'\\\u202e7\xff"}
	line := Shell(append([]string{"printf", `%s\0`}, words...))
	if !strings.Contains(line, " -key=a.key '' 'a b' ") {
		t.Errorf("quoted as %s", line)
	}
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("no bash")
	}
	out, err := exec.Command("bash", "-c", line).Output()
	if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want {
		t.Errorf("%s gave %q, %v", line, out, err)
	}
}
