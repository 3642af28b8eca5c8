//go:build !unix || aix

package atomicfile

import "os"

func tryLock(*os.File, bool) (held, supported bool) { return false, false }
