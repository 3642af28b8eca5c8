package gocmd

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
)

// An Overlay maps absolute paths to the content that the go command should see
// there. A nil content hides the file.
type Overlay map[string][]byte

// An overlayFile is the JSON that the go command's -overlay takes. It maps each path
// to a backing file, which has the content, or to "".
type overlayFile struct{ Replace map[string]string }

// readOverlay reads the user's overlay, with all its backing files. Relative paths
// start at dir.
func readOverlay(dir, file string) (Overlay, error) {
	data, err := os.ReadFile(Absolute(dir, file))
	if err != nil {
		return nil, err
	}
	var list overlayFile
	if err := json.Unmarshal(data, &list); err != nil {
		return nil, err
	}
	o := Overlay{}
	for path, backing := range list.Replace {
		var content []byte
		if backing != "" {
			if content, err = os.ReadFile(Absolute(dir, backing)); err != nil {
				return nil, err
			}
		}
		o[Absolute(dir, path)] = content
	}
	return o, nil
}

// With returns a new overlay that has more on top of o.
func (o Overlay) With(more Overlay) Overlay {
	c := Overlay{}
	maps.Copy(c, o)
	maps.Copy(c, more)
	return c
}

// Under returns a copy of g whose commands see more on top of the user's overlay.
func (g *Go) Under(more Overlay) *Go {
	c := *g
	c.Overlay = g.Overlay.With(more)
	return &c
}

// ReadFile returns what the go command would see at path.
func (o Overlay) ReadFile(path string) ([]byte, error) {
	if content := o[path]; content != nil {
		return content, nil
	}
	return os.ReadFile(path)
}

// backingSuffix ends the name of the folder that holds the backing files.
const backingSuffix = ".files"

// backingFolder returns where the contents of the overlay in file go. The go
// command's patterns pass over a folder that begins with "_".
func backingFolder(file string) string {
	return filepath.Join(filepath.Dir(file), "_"+strings.TrimSuffix(filepath.Base(file), ".json")+backingSuffix)
}

// backingName returns the name of the file that holds path's content. It is unique
// and keeps the extension, as garble needs.
func backingName(path string, content []byte) string {
	sum := sha256.Sum256(append([]byte(path), content...))
	return fmt.Sprintf("%x-%s", sum[:6], filepath.Base(path))
}

// write writes o to file, and its contents into a folder beside that.
func (o Overlay) write(file string) error {
	file, err := filepath.Abs(file)
	if err != nil {
		return err
	}
	dir := backingFolder(file)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	list := overlayFile{Replace: map[string]string{}}
	for path, content := range o {
		if content == nil {
			list.Replace[path] = ""
			continue
		}
		backing := filepath.Join(dir, backingName(path, content))
		if err := os.WriteFile(backing, content, 0o666); err != nil {
			return err
		}
		list.Replace[path] = backing
	}
	data, err := json.MarshalIndent(list, "", "\t")
	if err != nil {
		return err
	}
	return atomicfile.Create(file, bytes.NewReader(append(data, '\n')), 0o666)
}

// writeTemp writes o into a new temporary folder. It returns the file for -overlay,
// and a function that removes the folder.
func (o Overlay) writeTemp() (file string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return "", nil, err
	}
	file = filepath.Join(dir, "overlay.json")
	remove = func() { os.RemoveAll(dir) }
	if err := o.write(file); err != nil {
		remove()
		return "", nil, err
	}
	return file, remove, nil
}

// Write writes o to file, unless that is something other than an overlay.
//
// The go command goes on using o after a file that it replaces has been edited,
// and nothing in an overlay can prevent that. So Write also lists the SHA-256 of
// those files as they are on disk, as SHA256SUMS in the folder of contents.
func (o Overlay) Write(file string) error {
	if old, err := os.ReadFile(file); err == nil && len(old) > 0 && !isOverlay(old) {
		return fmt.Errorf("%s exists and is not an overlay; name another file", file)
	}
	if err := o.write(file); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, path := range slices.Sorted(maps.Keys(o)) {
		if data, err := os.ReadFile(path); err == nil {
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), path)
		}
	}
	return atomicfile.Create(SumsFile(file), &sums, 0o666)
}

// isOverlay reports whether data is a file for the go command's -overlay.
func isOverlay(data []byte) bool {
	var list overlayFile
	err := json.Unmarshal(data, &list)
	return err == nil && list.Replace != nil
}

// SumsFile returns where [Overlay.Write] puts the digests for the overlay in file.
func SumsFile(file string) string { return filepath.Join(backingFolder(file), "SHA256SUMS") }
