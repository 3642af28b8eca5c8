package customers

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks ends a loop of links. Linux has the same limit.
const maxLinks = 40

// CheckApart refuses a list in which two customers' paths lead to one place on
// the disk, as when one's folder is a link to the other's. The later copy would
// replace the earlier, and a customer would be sent another's mark. Relative paths
// start at dir.
//
// [Read] has compared how the paths are spelled. This asks the file system.
func CheckApart(dir string, list []Customer) error {
	type output struct {
		customer Customer
		folder   fs.FileInfo
	}
	// Folders can only be compared two at a time. To keep a long list quick,
	// outputs are first grouped by what the same place is sure to agree in.
	type group struct {
		folderTime int64
		rest       string
	}
	groups := map[group][]output{}

	var problems []error
	for _, c := range list {
		path := c.Path
		if !filepath.IsAbs(path) && dir != "" {
			path = dir + string(filepath.Separator) + path
		}
		folder, rest, err := locate(path)
		if err != nil {
			return fmt.Errorf("cannot tell where the output %s leads: %w; check the folders and links in it", c.Path, err)
		}
		g := group{folder.ModTime().UnixNano(), fold(rest)}
		for _, earlier := range groups[g] {
			if os.SameFile(earlier.folder, folder) {
				problems = append(problems, fmt.Errorf("the outputs %s and %s are one place, so %v and %v would get the same copy; remove the link that joins them",
					earlier.customer.Path, c.Path, earlier.customer.Value, c.Value))
				break
			}
		}
		groups[g] = append(groups[g], output{c, folder})
	}
	return errors.Join(problems...)
}

// locate says where a path leads, whether or not anything is there yet. It returns
// the last folder on the way that exists, and the rest of the path below it. It also
// follows a link to something that does not exist, since an earlier copy may make that.
func locate(path string) (folder fs.FileInfo, rest string, err error) {
	links := 0
	for {
		info, err := os.Stat(path + string(filepath.Separator) + ".")
		if path == "" {
			info, err = os.Stat(".")
		}
		if err == nil && info.IsDir() {
			return info, rest, nil
		}

		// The path is not cleaned: after a link, ".." leads to the parent of its target.
		parent, name := filepath.Split(trimSeparators(path))
		if name == "" {
			return nil, "", err
		}
		target, err := os.Readlink(parent + name)
		if err != nil {
			path = parent
			rest = filepath.Join(name, rest)
			continue
		}

		links++
		if links > maxLinks {
			return nil, "", errors.New("its links form a loop")
		}
		path = target
		if !filepath.IsAbs(target) {
			path = parent + target
		}
	}
}

// trimSeparators drops the slashes at the end of a path.
func trimSeparators(path string) string {
	for path != "" && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	return path
}
