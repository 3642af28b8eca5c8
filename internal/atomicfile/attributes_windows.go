package atomicfile

import (
	"fmt"

	"golang.org/x/sys/windows"
)

// keepAttributes gives path the ACL of like, where the file system has them.
func keepAttributes(path, like string) error {
	old, err := windows.GetNamedSecurityInfo(like, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil || old == nil {
		return nil
	}
	acl, _, err := old.DACL()
	if err != nil || acl == nil {
		return nil
	}
	var what windows.SECURITY_INFORMATION = windows.DACL_SECURITY_INFORMATION
	if control, _, _ := old.Control(); control&windows.SE_DACL_PROTECTED != 0 {
		what |= windows.PROTECTED_DACL_SECURITY_INFORMATION // it inherits nothing from its folder
	}
	if err := windows.SetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, what, nil, nil, acl, nil); err != nil {
		return fmt.Errorf("its ACL cannot be kept (%w); run gowm as its owner, or use gowm build", err)
	}
	return nil
}
