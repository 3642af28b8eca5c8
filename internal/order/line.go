package order

import (
	"fmt"

	"github.com/gowm/gowm/internal/ledger"
)

// Evidence returns r as a line of the kind [ledger.Order] holds it.
func (r Record) Evidence() ledger.Evidence {
	return ledger.Evidence{Bytes: map[string][]byte{"pairs": []byte(r.Table), "reversed": r.Bits}}
}

// RecordOf returns the record in a line of the kind [ledger.Order].
func RecordOf(line *ledger.Line) (Record, error) {
	r := Record{Table(line.Evidence.Bytes["pairs"]), line.Evidence.Bytes["reversed"]}
	if err := r.Check(); err != nil {
		return Record{}, fmt.Errorf("the line is not one that gowm writes, as %w; restore it from a backup", err)
	}
	return r, nil
}
