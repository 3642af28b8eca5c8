package atomicfile

import (
	"io/fs"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

// CreatePrivate makes a file that only its owner can read, and opens it for
// writing. It fails if there is one already.
//
// Windows ignores a file's mode, and gives a new file its folder's ACL. This one
// has its own from the start, so nobody can open it before that is set.
func CreatePrivate(path string) (*os.File, error) {
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return nil, err
	}
	// The ACL inherits nothing (P), and allows (A) this user full access (FA).
	acl := "D:P(A;;FA;;;" + user.User.Sid.String() + ")"
	if windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil {
		// Wine turns an ACL into a Unix mode, and gives the user's rights to the Unix
		// group too. It grants the Unix owner alone what is allowed to an owner who is
		// not the user, such as "Owner Rights". Windows would refuse that as an owner.
		acl = "O:S-1-3-4" + acl + "(A;;FA;;;S-1-3-4)"
	}
	security, err := windows.SecurityDescriptorFromString(acl)
	if err != nil {
		return nil, err
	}
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	attributes := windows.SecurityAttributes{Length: uint32(unsafe.Sizeof(windows.SecurityAttributes{})), SecurityDescriptor: security}
	handle, err := windows.CreateFile(name, windows.GENERIC_WRITE, windows.FILE_SHARE_READ|windows.FILE_SHARE_WRITE,
		&attributes, windows.CREATE_NEW, windows.FILE_ATTRIBUTE_NORMAL, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}
