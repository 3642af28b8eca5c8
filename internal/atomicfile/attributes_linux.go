package atomicfile

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/sys/unix"
)

const aclAttribute = "system.posix_acl_access"

// keepAttributes gives path the extended attributes of like. Among them is its
// ACL, without which the mode's group bits would grant more than they did. The
// others are copied as far as this user may.
func keepAttributes(path, like string) error {
	// A new file takes its folder's default ACL, which the old one may not have.
	_ = unix.Removexattr(path, aclAttribute)
	const most = 64 << 10 // the kernel's limit, for the list and for one value
	names, value := make([]byte, most), make([]byte, most)
	n, err := unix.Listxattr(like, names)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	} else if err != nil {
		return err
	}
	for name := range strings.FieldsFuncSeq(string(names[:n]), func(r rune) bool { return r == 0 }) {
		n, err := unix.Getxattr(like, name, value)
		if err == nil {
			err = unix.Setxattr(path, name, value[:n], 0)
		}
		if err != nil && strings.HasPrefix(name, "system.") {
			return fmt.Errorf("its ACL cannot be kept (%w); run gowm as its owner, or use gowm build", err)
		}
	}
	return nil
}
