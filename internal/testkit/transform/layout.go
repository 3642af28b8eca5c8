package transform

import (
	"math/rand/v2"
	"strings"
)

// Reformat removes the comments and spaces the tokens at random. Of the line
// ends that close a statement, it replaces percent by semicolons.
func Reformat(percent int) Transform {
	return func(p *Program, rng *rand.Rand) error {
		for i, src := range p.files {
			var b strings.Builder
			for text := range tokens(src) {
				if text == "\n" && rng.IntN(100) < percent {
					text = ";"
				}
				b.WriteString(text + " \t "[:1+rng.IntN(3)])
			}
			p.files[i] = b.String()
		}
		return nil
	}
}

// Move deals the declarations, in a random order, into n new files.
func Move(n int) Transform {
	return func(p *Program, rng *rand.Rand) error {
		var decls []string
		err := p.edit(func(v *view) error {
			for _, f := range v.files {
				for _, decl := range f.Decls {
					if !isImport(decl) {
						decls = append(decls, f.text(decl))
					}
				}
			}
			return nil
		})
		p.files = make([]string, n)
		for i, k := range rng.Perm(len(decls)) {
			p.files[i%n] += "\n" + decls[k] + "\n"
		}
		return err
	}
}
