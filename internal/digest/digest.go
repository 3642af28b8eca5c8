// Package digest takes SHA-256 digests as sha256sum does, so that a stranger can check
// the ones in a report or a ledger.
package digest

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"strings"
)

// Of returns the digest of all that r yields, in hexadecimal. If it fails, that is "".
func Of(r io.Reader) (string, error) {
	hash := sha256.New()
	if _, err := io.Copy(hash, r); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// OfFile is [Of] for the file at path.
func OfFile(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	return Of(f)
}

var escapes = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`)

// Escape spells a file's name as sha256sum does.
func Escape(name string) string { return escapes.Replace(name) }

// Line returns what sha256sum prints for a file. A folder's digest is that of its files' lines.
func Line(sum, name string) string {
	escaped := Escape(name)
	if escaped != name {
		sum = `\` + sum // this tells a reader that the name has escapes
	}
	return sum + "  " + escaped + "\n"
}
