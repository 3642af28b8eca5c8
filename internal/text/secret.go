package text

import "regexp"

// key matches a key as its file has it, in either case, or the start of one.
var key = regexp.MustCompile(`(?i)(GOWM-KEY-\d+-)[A-Z0-9]+`)

// HoldsKey reports whether s has a key in it.
func HoldsKey(s string) bool { return key.MatchString(s) }

// HideKeys returns s without the secret part of any key. A message may quote a
// file that the user gave to the wrong flag, and end up in a public log.
func HideKeys(s string) string { return key.ReplaceAllString(s, "${1}(hidden)") }
