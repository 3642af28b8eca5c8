package atomicfile

import (
	"bytes"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// acl lets user 1234 write, and the file's group only read.
var acl = []byte("\x02\x00\x00\x00" +
	"\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x06\x00\xd2\x04\x00\x00" + "\x04\x00\x04\x00\xff\xff\xff\xff" +
	"\x10\x00\x06\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff")

func attribute(path, name string) []byte {
	value := make([]byte, 256)
	n, _ := unix.Getxattr(path, name, value)
	return value[:max(n, 0)]
}

func TestFilesKeepTheirOwnACLs(t *testing.T) {
	dir, changes := setUp(t)
	if err := unix.Setxattr(changes[0].Path, aclAttribute, acl, 0); err != nil {
		t.Skip(err)
	}
	if err := unix.Setxattr(dir, "system.posix_acl_default", acl, 0); err != nil {
		t.Fatal(err)
	}
	if err := Files(t.Context(), changes); err != nil {
		t.Fatal(err)
	}
	if got := attribute(changes[0].Path, aclAttribute); !bytes.Equal(got, acl) {
		t.Errorf("the ACL is %x, want %x", got, acl)
	}
	if got := attribute(changes[1].Path, aclAttribute); len(got) > 0 {
		t.Errorf("a file with no ACL got its folder's: %x", got)
	}
}

func TestANewFileTakesItsFoldersACL(t *testing.T) {
	dir := t.TempDir()
	if err := unix.Setxattr(dir, "system.posix_acl_default", acl, 0); err != nil {
		t.Skip(err)
	}
	if err := Create(dir+"/new", bytes.NewReader(nil), 0o777); err != nil {
		t.Fatal(err)
	}
	if got := attribute(dir+"/new", aclAttribute); !bytes.Equal(got, acl) {
		t.Errorf("the ACL is %x, want %x", got, acl)
	}
}

func TestAnotherRunKeepsItsTemporaryFile(t *testing.T) {
	dir, changes := setUp(t)
	leave := enter(dir)
	other, err := stage(changes[0])
	if err == nil {
		err = Files(t.Context(), changes[1:])
	}
	if err == nil {
		err = other.commit()
	}
	if err != nil {
		t.Fatal(err)
	}
	os.Remove(other.temp)
	leave()
	wantFiles(t, dir, "new", "new")
}
