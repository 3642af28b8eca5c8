package customers

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// placeholder stands for the value in a pattern.
const placeholder = "{}"

// maxName is the longest name of a file, in bytes, that common file systems take.
const maxName = 255

// Path returns the pattern with value in place of each "{}". It refuses a value
// that would leave its folder there, or make a name that no file can have.
func Path(pattern, value string) (string, error) { return pathOn(runtime.GOOS, pattern, value) }

// device matches the names that Windows keeps for devices, in any folder and
// with any extension.
var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\.|$)`)

func pathOn(goos, pattern, value string) (string, error) {
	for name := range strings.SplitSeq(filepath.ToSlash(pattern), "/") {
		if !strings.Contains(name, placeholder) {
			continue
		}
		name = strings.ReplaceAll(name, placeholder, value)
		switch {
		case len(name) > maxName:
			return "", fmt.Errorf("%.40q makes a file name of %d bytes, and %d is the most; give {} a folder to itself, as in -o 'dist/{}/app'", value, len(name), maxName)
		case strings.ContainsAny(value, `/\`), trimName(name) == "":
			return "", fmt.Errorf("%q would leave the folder that -o names; use a value with no slash, such as a customer's number", value)
		case goos == "windows" && strings.ContainsAny(value, `<>:"|?*`):
			return "", fmt.Errorf(`%q has one of <>:"|?*, which Windows forbids in a file's name; use a customer's number`, value)
		case device.MatchString(name):
			return "", fmt.Errorf("%q is the name of a device on Windows; change the value, or put something before {} in -o", name)
		}
	}
	return strings.ReplaceAll(pattern, placeholder, value), nil
}

// trimName drops the dots and spaces that Windows ignores at the end of a name.
func trimName(name string) string { return strings.TrimRight(name, ". ") }

// owners has the customers so far, by their paths as the least exact file
// system sees them. Copies get moved between systems, so two paths must differ
// on all of Linux, macOS and Windows.
type owners map[string]Customer

// add records a customer, unless an earlier one has the path.
func (o owners) add(c Customer) error {
	names := strings.Split(path.Clean(filepath.ToSlash(c.Path)), "/")
	for i, name := range names {
		names[i] = trimName(name)
	}
	key := fold(strings.Join(names, "/"))
	switch owner, taken := o[key]; {
	case taken && owner.Value == c.Value:
		return fmt.Errorf("%v is also on line %d; give each customer a value of their own", c.Value, owner.Line)
	case taken:
		return fmt.Errorf("%v and %v on line %d would be one file on Windows or macOS; change one", c.Value, owner.Value, owner.Line)
	}
	o[key] = c
	return nil
}
