package embed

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

// An overlay maps absolute paths to the content that the go command should see
// there. A nil content hides the file.
type overlay map[string][]byte

type overlayFile struct{ Replace map[string]string }

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}

func readOverlay(dir, file string) (overlay, error) {
	var list overlayFile
	data, err := os.ReadFile(absolute(dir, file))
	if err == nil {
		err = json.Unmarshal(data, &list)
	}
	o := overlay{}
	for path, backing := range list.Replace {
		var content []byte
		if backing != "" && err == nil {
			content, err = os.ReadFile(absolute(dir, backing))
		}
		o[absolute(dir, path)] = content
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the overlay %s: %w", file, err)
	}
	return o, nil
}

func (o overlay) clone() overlay {
	c := overlay{}
	maps.Copy(c, o)
	return c
}

// forPackages returns o for go/packages, which cannot hide a file.
func (o overlay) forPackages() map[string][]byte {
	c := o.clone()
	for path, content := range c {
		if content == nil {
			c[path] = []byte("//go:build ignore\n\npackage ignore\n")
		}
	}
	return c
}

func (o overlay) readFile(path string) ([]byte, error) {
	if content := o[path]; content != nil {
		return content, nil
	}
	return os.ReadFile(path)
}

// write writes o to file, and its contents into a folder beside that. They get
// names of their own that keep their extension, as garble needs.
func (o overlay) write(file string) error {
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

func (o overlay) writeTemp() (file string, remove func(), err error) {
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

// WriteOverlay writes a file for the go command's -overlay flag, and the marked
// files into a folder beside it. In those, no line has moved. The source stays
// as it is.
func (p *Plan) WriteOverlay(file string) error {
	if old, err := os.ReadFile(file); err == nil && len(old) > 0 {
		if list := new(overlayFile); json.Unmarshal(old, list) != nil || list.Replace == nil {
			return fmt.Errorf("%s exists and is not an overlay; name another file", file)
		}
	}
	return p.marked().write(file)
}

// marked returns the user's overlay with the plan's changes on top.
func (p *Plan) marked() overlay {
	o := p.overlay.clone()
	for _, e := range p.edits {
		o[e.file.path] = e.splice(true)
	}
	return o
}
