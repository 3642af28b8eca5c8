//go:build !linux

package rewrite

import "errors"

func exchange(a, b string) error { return errors.ErrUnsupported }
