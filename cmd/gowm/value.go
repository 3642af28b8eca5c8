package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/gowm/gowm/mark"
)

// maxKeyFile is far more than any key file, with comments, in UTF-16.
const maxKeyFile = 64 << 10

// markFlags are the flags that say which mark is meant.
type markFlags struct {
	number, text, keyFile *string // nil if not given
}

func (m *markFlags) define(flags *flag.FlagSet, verb string) {
	flags.Func("w", verb+" the number `N`: decimal or 0x hex, up to 256 bits", setOnce(&m.number))
	flags.Func("text", verb+" the text `S`: up to 32 bytes; needs a key", setOnce(&m.text))
	flags.Func("key", "use the key in `FILE`; the default is the content of $GOWM_KEY", setOnce(&m.keyFile))
}

func setOnce(p **string) func(string) error {
	return func(s string) error {
		// An error from here would be printed with the value, which may be a key.
		if *p != nil && **p != s {
			s = twice
		}
		*p = &s
		return nil
	}
}

// twice stands for a flag that was given two values. No argument has a NUL.
const twice = "\x00"

// read returns the value and the key. Either is nil if none was given.
func (m *markFlags) read() (*mark.Value, *mark.Key, error) {
	for _, given := range []*string{m.number, m.text, m.keyFile} {
		if given != nil && *given == twice {
			return nil, nil, errors.New("-w, -text and -key each take one value; give each once")
		}
		if given != nil && strings.Contains(strings.ToUpper(*given), "GOWM-KEY-1-") {
			return nil, nil, errors.New("a key must not be on the command line; give -key a file, or put the key in GOWM_KEY")
		}
	}
	key, err := m.key()
	if err != nil {
		return nil, nil, err
	}
	var v mark.Value
	switch {
	case m.number != nil && m.text != nil:
		return nil, nil, errors.New("give -w or -text, not both")
	case m.number != nil:
		if v, err = mark.ParseNumber(*m.number); err != nil {
			return nil, nil, fmt.Errorf("-w: %w", err)
		}
	case m.text == nil:
		return nil, key, nil
	case key == nil:
		return nil, nil, errors.New("-text needs a key; make one with 'gowm keygen FILE', and pass it with -key")
	default:
		if v, err = mark.Text(*m.text); err != nil {
			return nil, nil, fmt.Errorf("-text: %w", err)
		}
	}
	return &v, key, nil
}

// require is read for a command that cannot do without a value.
func (m *markFlags) require(command string) (mark.Value, *mark.Key, error) {
	v, key, err := m.read()
	if err != nil {
		return mark.Value{}, nil, err
	}
	if v == nil {
		return mark.Value{}, nil, fmt.Errorf("%s needs -w or -text, as in 'gowm %[1]s -w 12'", command)
	}
	return *v, key, nil
}

func (m *markFlags) key() (*mark.Key, error) {
	from, data := "GOWM_KEY", []byte(os.Getenv("GOWM_KEY"))
	if m.keyFile != nil {
		from = *m.keyFile
		f, err := os.Open(from)
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(f, maxKeyFile))
			f.Close()
		}
		if pe, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, fmt.Errorf("cannot read the key file %q: %w; check its path", from, pe.Err)
		}
	} else if len(data) == 0 {
		return nil, nil
	}
	key, err := mark.ParseKey(data)
	if err != nil && m.keyFile == nil {
		return nil, fmt.Errorf("GOWM_KEY must hold the content of a key file: %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", from, err)
	}
	return key, nil
}

// jsonValue is a value as every command's JSON has it.
type jsonValue struct {
	Version int    `json:"version"`
	W       string `json:"w,omitempty"`
	Text    string `json:"text,omitempty"`
	Keyed   bool   `json:"keyed"`
}

func newJSONValue(v mark.Value, key *mark.Key) jsonValue {
	j := jsonValue{Version: 1, Text: v.Text(), Keyed: key != nil}
	if j.Text == "" {
		j.W = v.String()
	}
	return j
}
