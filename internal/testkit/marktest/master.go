package marktest

import (
	"compress/gzip"
	"embed"
	"io"
	"testing"
)

//go:embed masters/*.gz
var masters embed.FS

// Master returns a frozen master of version 1, for "linux-amd64",
// "windows-amd64" or "darwin-arm64". Every later gowm must stamp them.
//
// Each is the hosts' code from a real build, behind the fewest headers that its
// format allows. So it is small, and does not run.
func Master(t testing.TB, target string) []byte {
	t.Helper()
	f, err := masters.Open("masters/" + target + ".gz")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	z, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(z)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
