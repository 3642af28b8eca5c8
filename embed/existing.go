package embed

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/mark"
)

// An existing mark is one of the job's own kind that is in the source: plain,
// or a piece under the job's key. Other kinds are never touched.
type existing struct {
	recognize.Sighting
	file *file
	decl *ast.FuncDecl
}

func (j *job) marksIn(f *file) (all []existing) {
	for _, decl := range f.ast.Decls {
		fn, ok := decl.(*ast.FuncDecl)
		if !ok || fn.Body == nil {
			continue
		}
		var sightings []recognize.Sighting
		// A function past the reader's limits is not one that gowm wrote.
		_ = source.FuncGraphs(fn, func(_ string, g *cfg.Graph, _ bool) {
			found, _ := recognize.Read(g, j.opts.Key)
			sightings = append(sightings, found...)
		})
		for _, s := range recognize.Strongest(sightings) {
			if s.Keyed == (j.pieces != nil) && s.Doubt == "" {
				all = append(all, existing{s, f, fn})
			}
		}
	}
	return all
}

// isCurrent reports whether m is a mark of the job's value.
func (j *job) isCurrent(m existing) bool {
	if m.Keyed {
		return slices.Contains(j.pieces, m.Piece)
	}
	return m.Readings[0].Value.Cmp(j.value.Int()) == 0
}

// isMisplaced reports whether -func asks for m to be somewhere else.
func (j *job) isMisplaced(in *pkg, m existing) bool {
	return j.opts.Func != "" && (m.Keyed || j.hasFunc(in)) && !m.hostIn(in).matches(j.opts.Func)
}

func (j *job) hasFunc(in *pkg) bool {
	return slices.ContainsFunc(in.hosts, func(h *host) bool { return h.matches(j.opts.Func) })
}

func (m existing) index() int { return m.Piece.Index() }

func (m existing) hostIn(p *pkg) *host {
	if i := slices.IndexFunc(p.hosts, func(h *host) bool { return h.decl == m.decl }); i >= 0 {
		return p.hosts[i]
	}
	return &host{pkg: p, file: m.file, decl: m.decl, id: funcID{p.PkgPath, source.FuncName(m.decl)}}
}

// remove plans to take m out, if the user asked for that and it is safe.
func (j *job) remove(plan *Plan, in *pkg, m existing) error {
	pos := token.Pos(m.Pos())
	where := Host{
		Package: in.PkgPath, Function: source.FuncName(m.decl), Path: shortPath(j.dir, m.file.path), Line: m.file.line(pos),
		Branches: 2*m.Readings[0].Width + 1, Existing: true,
	}
	if !j.opts.Replace {
		return &ConflictError{j.name(m), where.Function, where.Path, where.Line}
	}
	stmt := inertStatement(m.decl, pos)
	if stmt == nil || slices.ContainsFunc(m.file.ast.Comments, func(c *ast.CommentGroup) bool { return stmt.Pos() < c.Pos() && c.Pos() < stmt.End() }) {
		return fmt.Errorf("%s:%d: %s is mixed with other code or comments in %s, so it cannot be removed safely; delete it by hand",
			where.Path, where.Line, j.name(m), where.Function)
	}
	// Pieces may share a statement.
	if e := plan.edit(m.file); !slices.Contains(e.removals, stmt) {
		e.removals, plan.Removed = append(e.removals, stmt), append(plan.Removed, where)
	}
	return nil
}

// name says what m is a mark of.
func (j *job) name(m existing) string {
	if !m.Keyed {
		return "the mark " + m.Readings[0].Value.String()
	}
	var pieces []mark.Piece
	for _, in := range j.named {
		for _, other := range in.marks {
			pieces = append(pieces, other.Piece)
		}
	}
	values, _ := j.opts.Key.Join(pieces)
	for _, v := range values {
		if slices.Contains(v.Pieces, m.Piece) {
			return "a piece of the keyed mark " + v.Value.String()
		}
	}
	return "a piece of another value under this key"
}
