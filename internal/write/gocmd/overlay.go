package gocmd

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
)

// An Overlay maps absolute paths to the content that the go command should see
// there. A nil content hides the file.
type Overlay map[string][]byte

type overlayFile struct{ Replace map[string]string }

// Absolute returns path as a command that runs in dir means it.
func Absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}

func readOverlay(dir, file string) (Overlay, error) {
	var list overlayFile
	data, err := os.ReadFile(Absolute(dir, file))
	if err == nil {
		err = json.Unmarshal(data, &list)
	}
	o := Overlay{}
	for path, backing := range list.Replace {
		var content []byte
		if backing != "" && err == nil {
			content, err = os.ReadFile(Absolute(dir, backing))
		}
		o[Absolute(dir, path)] = content
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the overlay %s: %w", file, err)
	}
	return o, nil
}

// Clone returns a copy of o that is never nil.
func (o Overlay) Clone() Overlay {
	c := Overlay{}
	maps.Copy(c, o)
	return c
}

// forPackages returns o for go/packages, which cannot hide a file.
func (o Overlay) forPackages() map[string][]byte {
	c := o.Clone()
	for path, content := range c {
		if content == nil {
			c[path] = []byte("//go:build ignore\n\npackage ignore\n")
		}
	}
	return c
}

// ReadFile returns what the go command would see at path.
func (o Overlay) ReadFile(path string) ([]byte, error) {
	if content := o[path]; content != nil {
		return content, nil
	}
	return os.ReadFile(path)
}

// write writes o to file, and its contents into a folder beside that. They get
// names of their own that keep their extension, as garble needs.
func (o Overlay) write(file string) error {
	file, err := filepath.Abs(file)
	if err != nil {
		return err
	}
	// The go command's patterns pass over a folder that begins with "_".
	dir := filepath.Join(filepath.Dir(file), "_"+strings.TrimSuffix(filepath.Base(file), ".json")+".files")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	list := overlayFile{Replace: map[string]string{}}
	for path, content := range o {
		list.Replace[path] = ""
		if content != nil {
			sum := sha256.Sum256(append([]byte(path), content...))
			list.Replace[path] = filepath.Join(dir, fmt.Sprintf("%x-%s", sum[:6], filepath.Base(path)))
			if err := os.WriteFile(list.Replace[path], content, 0o666); err != nil {
				return err
			}
		}
	}
	data, err := json.MarshalIndent(list, "", "\t")
	if err != nil {
		return err
	}
	return atomicfile.Create(file, bytes.NewReader(append(data, '\n')), 0o666)
}

// WriteTemp writes o into a new temporary folder.
func (o Overlay) WriteTemp() (file string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return "", nil, err
	}
	file, remove = filepath.Join(dir, "overlay.json"), func() { os.RemoveAll(dir) }
	if err := o.write(file); err != nil {
		remove()
		return "", nil, err
	}
	return file, remove, nil
}

// Write writes o to file, unless that is something other than an overlay.
func (o Overlay) Write(file string) error {
	if old, err := os.ReadFile(file); err == nil && len(old) > 0 {
		if list := new(overlayFile); json.Unmarshal(old, list) != nil || list.Replace == nil {
			return fmt.Errorf("%s exists and is not an overlay; name another file", file)
		}
	}
	return o.write(file)
}
