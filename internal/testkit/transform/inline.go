package transform

import (
	"fmt"
	"go/ast"
	"go/types"
	"math/rand/v2"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

// Inline replaces the call of each host by its body, and deletes the host. The
// body goes inside so many nested loops, each of which runs once.
//
// A host must have one call, which can be made before the rest of its statement.
func Inline(loops int) Transform {
	return func(p *Program, rng *rand.Rand) error {
		var hosts []string
		err := p.edit(func(v *view) error {
			for _, fn := range v.hosts() {
				hosts = append(hosts, fn.Name.Name)
			}
			return nil
		})
		once := freshName(rng)
		p.Append("var " + once + " = 1") // a variable, or the compiler would drop the loops
		for _, name := range hosts {
			if err != nil || name == "init" {
				continue
			}
			err = p.editTyped(func(v *view) error {
				host := v.functions[slices.IndexFunc(v.functions, func(fn function) bool { return fn.Name.Name == name })]
				return inliner{v, host, freshName(rng)}.inline(strings.Repeat("for range "+once+" {\n", loops))
			})
		}
		return err
	}
}

type inliner struct {
	*view
	host   function
	prefix string // of the names that are added to the caller
}

func (in inliner) inline(loops string) error {
	f, stmt, call := in.findCall()
	if call == nil {
		return fmt.Errorf("nothing calls %s", in.host.Name.Name)
	}
	sig := in.info.Defs[in.host.Name].Type().(*types.Signature)
	var b strings.Builder
	var results []string
	for r := range sig.Results().Variables() {
		results = append(results, fmt.Sprint(in.prefix, len(results)))
		fmt.Fprintf(&b, "var %s %s\n", results[len(results)-1], in.typeText(r.Type()))
	}
	list := strings.Join(results, ", ")
	fmt.Fprintf(&b, "%s{\n%s%s\n}\n", loops, in.bind(f, call, sig), in.body(list))
	b.WriteString(strings.Repeat("}\n", strings.Count(loops, "{")))
	b.WriteString(f.spliced(stmt.Pos(), stmt.End(), []splice{{call.Pos(), call.End(), list}}))
	f.replace(stmt, b.String())
	in.host.file.replace(in.host.FuncDecl, "")
	return nil
}

// findCall returns the host's call, and the statement of a block that it is in.
func (in inliner) findCall() (*file, ast.Node, *ast.CallExpr) {
	for _, fn := range in.functions {
		for n := range ast.Preorder(fn.Body) {
			id, ok := n.(*ast.Ident)
			if !ok || in.info.Uses[id] != in.info.Defs[in.host.Name] {
				continue
			}
			path, _ := astutil.PathEnclosingInterval(fn.file.File, id.Pos(), id.End())
			call, block := slices.IndexFunc(path, is[*ast.CallExpr]), slices.IndexFunc(path, is[*ast.BlockStmt])
			if call >= 0 {
				return fn.file, path[block-1], path[call].(*ast.CallExpr)
			}
		}
	}
	return nil, nil, nil
}

func is[T ast.Node](n ast.Node) bool {
	_, ok := n.(T)
	return ok
}

// bind declares the host's parameters, all at once so that none hides a name
// in a later argument.
func (in inliner) bind(f *file, call *ast.CallExpr, sig *types.Signature) string {
	params, args := slices.Collect(sig.Params().Variables()), slices.Clone(call.Args)
	if sig.Recv() != nil {
		params, args = append(params, sig.Recv()), append(args, call.Fun.(*ast.SelectorExpr).X)
	}
	if len(params) == 0 {
		return ""
	}
	var names, values []string
	for i, param := range params {
		names = append(names, param.Name())
		values = append(values, fmt.Sprintf("(%s)(%s)", in.typeText(param.Type()), f.text(args[i])))
	}
	return strings.Join(names, ", ") + " := " + strings.Join(values, ", ") + "\n"
}

// body returns the host's body with labels that the caller cannot have, and
// with each return as an assignment to results and a jump to the end.
func (in inliner) body(results string) string {
	var splices []splice
	end := ""
	ast.Inspect(in.host.Body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			if _, ok := in.info.ObjectOf(n).(*types.Label); ok {
				splices = append(splices, splice{n.Pos(), n.End(), in.prefix + n.Name})
			}
		case *ast.ReturnStmt:
			text := "goto " + in.prefix
			if len(n.Results) > 0 {
				text = results + " = " + in.host.file.between(n.Results[0].Pos(), n.End()) + "\n" + text
			}
			splices, end = append(splices, splice{n.Pos(), n.End(), text}), "\n"+in.prefix+":"
		}
		return !is[*ast.FuncLit](n)
	})
	return in.host.file.spliced(in.host.Body.Pos(), in.host.Body.End(), splices) + end
}
