package main

import (
	"errors"
	"flag"
	"fmt"

	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// markFlags are the flags that say which mark is meant.
type markFlags struct {
	number, text *string  // nil if not given
	keyFiles     []string // every -key
}

func (m *markFlags) define(flags *flag.FlagSet, verb string) {
	flags.Func("w", verb+" the number `N`: decimal or 0x hex, up to 256 bits", setOnce(&m.number))
	flags.Func("text", verb+" the text `S`: up to 254 bytes; needs a key", setOnce(&m.text))
	defineKeyFlag(flags, &m.keyFiles)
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

// read returns the value and the one key. Either is nil if none was given.
func (m *markFlags) read() (*mark.Value, *mark.Key, error) {
	if len(m.keyFiles) > 1 {
		return nil, nil, errors.New("a mark is made with one key, and only extract takes several; give -key once")
	}
	v, keys, err := m.readAll()
	switch {
	case err != nil:
		return nil, nil, err
	case len(keys) > 0:
		return v, keys[0], nil
	case m.text != nil:
		return nil, nil, errTextNeedsKey
	}
	return v, nil, nil
}

var errTextNeedsKey = errors.New("-text needs a key; make one with 'gowm keygen FILE', and pass it with -key")

// readAll returns the value, or nil if none was given, and every key.
func (m *markFlags) readAll() (*mark.Value, []*mark.Key, error) {
	for _, given := range []*string{m.number, m.text} {
		if given != nil && *given == twice {
			return nil, nil, errors.New("-w and -text each take one value; give each once")
		}
		if given != nil && text.HoldsKey(*given) {
			return nil, nil, errKeyInArgs
		}
	}
	keys, err := readKeys(m.keyFiles)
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
		return nil, keys, nil
	default:
		// A name must mean the same customer here as in a list.
		normal := text.Normalize(*m.text)
		if v, err = mark.Text(normal); err != nil {
			return nil, nil, fmt.Errorf("-text: %w", err)
		}
		if oddity := customers.Oddity(normal); oddity != "" {
			say(fmt.Sprintf("warning: -text %q %s", normal, oddity))
		}
	}
	return &v, keys, nil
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
