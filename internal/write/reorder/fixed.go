package reorder

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// freeFiles returns the files of a module in which functions may move, by their paths.
func freeFiles(module Files) map[string]*parsedFile {
	free := map[string]*parsedFile{}
	var read []string // patterns of the files whose text something depends on
	for name, src := range module {
		if path.Ext(name) != ".go" {
			continue
		}
		read = append(read, readByDirectives(name, src)...)
		if !isPackageFile(name, module) {
			continue
		}
		f, ok := parse(src)
		switch {
		case !ok:
		case strings.HasSuffix(name, "_test.go") || f.isScript():
			read = append(read, f.namedInStrings(path.Dir(name))...)
		case !f.isGenerated() && !f.usesCgo() && !f.hasLineDirective():
			free[name] = f
		}
	}
	slices.Sort(read)
	for _, pattern := range slices.Compact(read) {
		for name := range free {
			if covers(pattern, name) {
				delete(free, name)
			}
		}
	}
	return free
}

// isPackageFile reports whether a path is in one of the module's own packages.
func isPackageFile(name string, module Files) bool {
	for ; name != "."; name = path.Dir(name) {
		base := path.Base(name)
		_, isOtherModule := module[name+"/go.mod"]
		isHidden := base[0] == '.' || base[0] == '_'
		if isOtherModule || isHidden || base == "testdata" || base == "vendor" {
			return false
		}
	}
	return true
}

func parse(src []byte) (f *parsedFile, ok bool) {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, "", src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, false
	}
	return &parsedFile{src, syntax, fset.File(syntax.Pos())}, true
}

var (
	ignoreTag = regexp.MustCompile(`(?m)^//(go:build| \+build) (.*[ (])?ignore\b`)

	// Many generators predate Go's standard line, and some put it below the package clause.
	generatedHeader = regexp.MustCompile(`(?i)do not (edit|modify)|@generated|auto-?generated|(code|file|automatically) (is |was )?generated`)
	generatedLine   = regexp.MustCompile(`^// Code generated .* DO NOT EDIT`)

	lineDirective = regexp.MustCompile(`^(//|/\*)line .*:\d`)
)

// isScript reports whether a file is kept out of every build, as generators and their
// templates are.
func (f *parsedFile) isScript() bool {
	return ignoreTag.Match(f.src[:f.lines.Offset(f.syntax.Package)])
}

// isGenerated reports whether a tool wrote the file. Running the tool again would undo
// the swaps, and show them as a difference.
func (f *parsedFile) isGenerated() bool {
	// A package's doc may well speak of generated code.
	header := f.syntax.Package
	if doc := f.syntax.Doc; doc != nil && strings.HasPrefix(doc.Text(), "Package ") {
		header = doc.Pos()
	}
	return generatedHeader.Match(f.src[:f.lines.Offset(header)]) || f.hasComment(generatedLine)
}

// usesCgo reports whether cgo reads the file. It writes C declarations in the file's order.
func (f *parsedFile) usesCgo() bool {
	return slices.ContainsFunc(f.syntax.Imports, func(spec *ast.ImportSpec) bool {
		imported, _ := strconv.Unquote(spec.Path.Value)
		return imported == "C"
	})
}

// hasLineDirective reports whether the file says that its lines are those of another.
func (f *parsedFile) hasLineDirective() bool { return f.hasComment(lineDirective) }

func (f *parsedFile) hasComment(pattern *regexp.Regexp) bool {
	for _, group := range f.syntax.Comments {
		if slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return pattern.MatchString(c.Text) }) {
			return true
		}
	}
	return false
}

var (
	goFileName    = regexp.MustCompile(`[\pL\pN_./-]+\.go\b`)
	goFilePattern = regexp.MustCompile(`[\pL\pN_./*?-]+\.go\b`)
	embedArgument = regexp.MustCompile(`"(\\.|[^"\\])*"|` + "`[^`]*`" + `|\S+`)
)

// namedInStrings returns the Go files that the strings of f name, given its folder.
// A test may read such a file, or expect one of its line numbers.
func (f *parsedFile) namedInStrings(dir string) (patterns []string) {
	for n := range ast.Preorder(f.syntax) {
		if literal, ok := n.(*ast.BasicLit); ok && strings.Contains(literal.Value, ".go") {
			// An escape such as \t is no part of a name that follows it.
			content, _ := strconv.Unquote(literal.Value)
			patterns = append(patterns, within(dir, goFileName.FindAllString(content, -1))...)
		}
	}
	return patterns
}

// readByDirectives returns the patterns of the files that a file embeds, or gives to a
// generator. Like go generate it goes by lines, so the file need not parse.
func readByDirectives(name string, src []byte) []string {
	var patterns []string
	for line := range bytes.Lines(src) {
		line = bytes.TrimSpace(line)
		if arguments, ok := bytes.CutPrefix(line, []byte("//go:embed")); ok {
			for _, argument := range embedArgument.FindAllString(string(arguments), -1) {
				if unquoted, err := strconv.Unquote(argument); err == nil {
					argument = unquoted
				}
				patterns = append(patterns, strings.TrimPrefix(argument, "all:"))
			}
		}
		if command, ok := bytes.CutPrefix(line, []byte("//go:generate")); ok {
			patterns = append(patterns, goFilePattern.FindAllString(string(command), -1)...)
			if bytes.Contains(command, []byte("GOFILE")) || bytes.Contains(command, []byte("GOLINE")) {
				patterns = append(patterns, globQuoter.Replace(path.Base(name)))
			}
		}
	}
	return within(path.Dir(name), patterns)
}

var globQuoter = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`)

// within makes patterns that start from a folder start from the module's root.
func within(dir string, patterns []string) []string {
	for i, pattern := range patterns {
		patterns[i] = path.Join(globQuoter.Replace(dir), pattern)
	}
	return patterns
}

// covers reports whether a pattern matches a file, or a folder that it is in.
func covers(pattern, name string) bool {
	for ; name != "."; name = path.Dir(name) {
		if matched, _ := path.Match(pattern, name); matched {
			return true
		}
	}
	return false
}
