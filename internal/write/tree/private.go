package tree

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// Private says what is the vendor's alone, should it lie in the module. Other key files,
// ledgers and copies of the module are left out without being named here.
type Private struct {
	Key *mark.Key

	// Files are left out under any name, for the reason that goes with each.
	Files []PrivateFile

	// IsList reports whether a file has the list of this run. It may be nil.
	IsList func(content []byte) bool

	// Customers has the text of every known customer. By these a list is recognised in
	// a run that was not given it.
	Customers map[string]bool

	// Outputs is the folder that has all the copies, or the one copy. It need not exist.
	Outputs string
}

// A PrivateFile is a file that is left out, and what it is, such as "the ledger".
type PrivateFile struct {
	Info   fs.FileInfo
	Reason string
}

// privateByName returns why a file or folder is left out, if that can be told without
// reading it, or else "".
func (r *reader) privateByName(name string) string {
	if name == "." {
		return ""
	}
	// Follow a link, since the key may be a link to a folder of secrets.
	info, err := os.Stat(r.onDisk(name))
	for _, private := range r.private.Files {
		if err == nil && os.SameFile(info, private.Info) {
			return private.Reason
		}
	}
	switch {
	case r.ignored[name]:
		return "ignored by git"
	case strings.HasPrefix(path.Base(name), atomicfile.TempPrefix):
		return "left by a run of gowm that was killed"
	case err == nil && info.IsDir() && r.isCopy(name):
		return "a copy of the module"
	}
	return ""
}

// isCopy reports whether a folder is a module of the same path as the one being read.
func (r *reader) isCopy(name string) bool {
	if inTestdata(name) {
		return false
	}
	gomod := path.Join(name, "go.mod")
	if info, err := r.root.Stat(gomod); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := r.root.ReadFile(gomod)
	return modfile.ModulePath(data) == r.Path
}

// inTestdata reports whether a name is where tests keep their inputs. Those may well
// have the module's path.
func inTestdata(name string) bool { return slices.Contains(strings.Split(name, "/"), "testdata") }

// otherLedger is the reason for leaving out a ledger that is known by its content.
const otherLedger = "a ledger"

// ledgerStart matches the first line of a ledger, of any version.
var ledgerStart = regexp.MustCompile(`^\W*\{"version":\d.*"key":"[0-9a-f]{32}".*"sha256":"[0-9a-f]{64}"`)

// privateByContent returns why a file is left out, or "". It fails if the file holds
// the key among other things, since the module may need those.
func (r *reader) privateByContent(name string, data []byte) (reason string, err error) {
	head := data[:min(len(data), 4096)]
	if _, err := mark.ParseKey(head); err == nil {
		return "a key", nil
	}
	switch {
	case bytes.Contains(data, bytes.TrimSpace(r.private.Key.File())):
		return "", fmt.Errorf("%s has the key in it; take the key out, or have git ignore the file", name)
	case ledgerStart.Match(head):
		return otherLedger, nil
	case r.private.IsList != nil && r.private.IsList(data):
		return "the list", nil
	case listsCustomers(name, data, r.private.Customers):
		return "a list of customers", nil
	case !inTestdata(name) && r.isModuleZip(data):
		return "a copy of the module", nil
	}
	return "", nil
}

// listExtensions are those of the files that may be taken for a list of customers.
// Code and configuration never are, since the module may need them.
var listExtensions = []string{".txt", ".csv", ".tsv", ".list", ""}

// listsCustomers reports whether a file is a list or a table of customers: it is one
// customer's text alone, or at least half of its rows each have another customer.
func listsCustomers(name string, data []byte, customers map[string]bool) bool {
	if inTestdata(name) || !slices.Contains(listExtensions, strings.ToLower(path.Ext(name))) {
		return false
	}
	// A mere number does not count, since any table of data has those.
	isCustomer := func(cell string) bool { return customers[cell] && strings.Trim(cell, "0123456789") != "" }

	content := string(text.Decode(data))
	listed := map[string]bool{}
	otherRows := 0
	for row := range strings.FieldsFuncSeq(content, func(r rune) bool { return r == '\n' || r == '\r' }) {
		cells := possibleCells(row)
		if i := slices.IndexFunc(cells, isCustomer); i >= 0 && !listed[cells[i]] {
			listed[cells[i]] = true
			continue
		}
		otherRows++
		if otherRows > len(customers) {
			return false // there are too few customers to make up half
		}
	}
	return len(listed) >= max(2, otherRows) || isCustomer(text.Normalize(content))
}

// possibleCells returns what may be a value in a row, whatever form its list has.
func possibleCells(row string) []string {
	separated := strings.FieldsFunc(row, func(r rune) bool { return strings.ContainsRune(",;\t", r) })
	quoted := strings.Split(row, `"`)
	cells := slices.Concat([]string{row}, separated, quoted)
	for i, cell := range cells {
		cells[i] = text.Normalize(cell)
	}
	return cells
}

// isModuleZip reports whether data is a module zip of the module being read.
func (r *reader) isModuleZip(data []byte) bool {
	if !bytes.HasPrefix(data, []byte("PK")) {
		return false
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	return err == nil && len(archive.File) > 0 && strings.HasPrefix(archive.File[0].Name, r.Path+"@")
}
