package source

import (
	"go/constant"
	"go/token"
	"hash/fnv"

	"github.com/gowm/gowm/cfg"
)

// constOperand stands a string's hash in for it, which serves for equality.
func constOperand(c constant.Value) cfg.Operand {
	switch c.Kind() {
	case constant.Int:
		if n, ok := constant.Int64Val(c); ok {
			return cfg.Const(n)
		}
		n, _ := constant.Uint64Val(c)
		return cfg.Const(int64(n))
	case constant.String:
		h := fnv.New64a()
		h.Write([]byte(constant.StringVal(c)))
		return cfg.Const(int64(h.Sum64()))
	}
	return cfg.Operand{}
}

// addCompare closes a block that goes to its first successor if x op y.
func addCompare(f *cfg.Flow, pos uint64, x cfg.Operand, op token.Token, y cfg.Operand, succs []int32) {
	var t cfg.Test
	switch op {
	case token.EQL, token.NEQ:
		t = cfg.Test{Rel: cfg.Equal, X: x, Y: y}
	case token.LSS, token.GEQ:
		t = cfg.Test{Rel: cfg.Less, X: x, Y: y}
	case token.GTR, token.LEQ:
		t = cfg.Test{Rel: cfg.Less, X: y, Y: x}
	}
	if op == token.NEQ || op == token.GEQ || op == token.LEQ {
		f.Add(pos, t, succs[1], succs[0])
	} else {
		f.Add(pos, t, succs...)
	}
}
