// Package markup has what gowm's HTML pages share: their head and style sheet, and
// the functions that make a suspect's text safe to show.
package markup

import (
	"embed"
	"html/template"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/gowm/gowm/internal/text"
)

//go:embed head.html style.css
var files embed.FS

// New returns an empty page of the given name. It can use the template "head", which
// takes the title and leaves the head open, and the functions below.
func New(name string) *template.Template {
	t := template.New(name).Funcs(template.FuncMap{
		"name":        Name,
		"code":        Code,
		"shell":       Shell,
		"count":       text.Count,
		"installable": installable,
	})
	return template.Must(t.ParseFS(files, "*"))
}

// installable returns the version to give "go install". That is this gowm's own, unless
// it was built from files that no published version has.
func installable(version string) string {
	isChanged := strings.HasSuffix(version, "dirty")
	if isChanged || !semver.IsValid(version) {
		return "latest"
	}
	return version
}
