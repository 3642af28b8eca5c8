package mark

import (
	"bytes"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/gowm/gowm/internal/text"
)

const (
	keyFamily   = "GOWM-KEY-"
	keyPrefix   = keyFamily + "1-"
	secretBytes = 32
	sumBytes    = 3 // makes 35 bytes, a whole number of base32 digits
)

// A Key is the secret under which keyed marks are made and read. Formatting a
// Key with any verb shows only its fingerprint. Use [NewKey] or [ParseKey].
type Key struct {
	secret, tag, cipher, check []byte
}

// NewKey returns a new random key.
func NewKey() *Key {
	secret := make([]byte, secretBytes)
	rand.Read(secret)
	return newKey(secret)
}

func newKey(secret []byte) *Key {
	return &Key{secret, derive(secret, "tag"), derive(secret, "cipher"), derive(secret, "check")}
}

func derive(secret []byte, purpose string) []byte {
	key, err := hkdf.Key(sha256.New, secret, nil, "gowm v1 "+purpose, sha256.Size)
	if err != nil {
		panic(err) // only a bad length can fail
	}
	return key
}

// ParseKey reads the content of a key file. It allows for what editors and
// secret stores add: a byte-order mark, UTF-16, white space, quotes and lines
// that begin with #. Its errors never quote the content.
func ParseKey(data []byte) (*Key, error) {
	var b strings.Builder
	for _, line := range strings.FieldsFunc(string(text.Decode(data)), func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || !unicode.IsPrint(r) || r == '"' || r == '\'' {
				return -1
			}
			return unicode.ToUpper(r)
		}, line)
		if !strings.HasPrefix(line, "#") {
			b.WriteString(line)
		}
	}
	s := b.String()
	digits, ok := strings.CutPrefix(s, keyPrefix)
	switch {
	case s == "":
		return nil, errors.New("the key is empty")
	case strings.Count(s, keyFamily) > 1:
		return nil, errors.New("there is more than one key; keep one to a file")
	case !ok && strings.HasPrefix(s, keyFamily) && len(s) > len(keyPrefix):
		return nil, errors.New("the key is of a later format; upgrade gowm")
	case !ok:
		return nil, errors.New("not a gowm key, which begins with " + keyPrefix)
	}
	raw, err := base32.StdEncoding.DecodeString(digits)
	if len(digits) < base32.StdEncoding.EncodedLen(secretBytes+sumBytes) {
		return nil, errors.New("the key is cut short; copy it again, whole")
	}
	if err != nil || len(raw) != secretBytes+sumBytes || !bytes.Equal(raw, withSum(raw[:secretBytes])) {
		return nil, errors.New("the key is damaged; copy it again, unchanged")
	}
	return newKey(raw[:secretBytes]), nil
}

func withSum(secret []byte) []byte {
	return append(bytes.Clone(secret), derive(secret, "checksum")[:sumBytes]...)
}

// File returns the content of k's key file. It holds the secret.
func (k *Key) File() []byte {
	return []byte(keyPrefix + base32.StdEncoding.EncodeToString(withSum(k.secret)) + "\n")
}

// Fingerprint returns a name for k that is safe to publish.
func (k *Key) Fingerprint() string {
	return fmt.Sprintf("%x", derive(k.secret, "fingerprint")[:16])
}

// Format keeps the secret out of logs.
func (k Key) Format(f fmt.State, _ rune) { io.WriteString(f, "key "+k.Fingerprint()) }
