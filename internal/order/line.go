package order

import (
	"fmt"

	"github.com/gowm/gowm/internal/ledger"
)

// Evidence returns r as a line of the kind [ledger.Order] holds it.
func (r Record) Evidence() ledger.Evidence {
	return ledger.Evidence{Bytes: map[string][]byte{"pairs": []byte(r.Table), "reversed": r.Bits}}
}

// Records returns the record of each line of the kind [ledger.Order]. A line that
// gowm would not have written is moved to l.Problems.
func Records(l *ledger.Ledger) []Record {
	// The lines of a release have one table, which is kept and checked once.
	checked := map[Table]Table{}
	decode := func(evidence ledger.Evidence) (Record, error) {
		pairs := evidence.Bytes["pairs"]
		table, ok := checked[Table(pairs)]
		if !ok {
			table = Table(pairs)
			if err := table.check(); err != nil {
				return Record{}, err
			}
			checked[table] = table
		}
		r := Record{table, evidence.Bytes["reversed"]}
		return r, r.checkBits()
	}
	return ledger.Decode(l, ledger.Order, func(line *ledger.Line) (Record, error) {
		r, err := decode(line.Evidence)
		if err != nil {
			return Record{}, fmt.Errorf("the line is not one that gowm writes, as %w; restore it from a backup", err)
		}
		return r, nil
	})
}
