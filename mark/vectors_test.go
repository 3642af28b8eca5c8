package mark_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"slices"
	"testing"

	"github.com/gowm/gowm/mark"
)

// The vectors were computed from docs/format.md by a separate program. Marks in
// users' hands depend on them: if this test fails, the code is wrong.
func TestFrozenVectors(t *testing.T) {
	var vectors struct {
		Key, Fingerprint string
		Sets             []struct {
			Name, W, Text string
			Whole         bool
			Pieces        []string
		}
	}
	data, err := os.ReadFile("testdata/vectors.json")
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors.Sets) == 0 {
		t.Fatal("no vectors:", err)
	}
	key, err := mark.ParseKey([]byte(vectors.Key))
	if err != nil || key.Fingerprint() != vectors.Fingerprint || string(key.File()) != vectors.Key+"\n" {
		t.Fatalf("got the key %v, %v", key, err)
	}
	for _, set := range vectors.Sets {
		var want []mark.Value
		if v, err := mark.ParseNumber(set.W); err == nil {
			want = append(want, v)
		} else if v, err := mark.Text(set.Text); err == nil {
			want = append(want, v)
		}
		var pieces []mark.Piece
		for _, hex := range set.Pieces {
			w, _ := new(big.Int).SetString(hex, 16)
			if p, ok := key.Check(w); ok {
				pieces = append(pieces, p)
			}
		}
		if got := joined(key, pieces); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", set.Name, got, want)
		}
		if set.Whole && !slices.EqualFunc(key.Split(want[0]), set.Pieces, func(p mark.Piece, hex string) bool {
			return fmt.Sprintf("%020x", p.Int()) == hex
		}) {
			t.Errorf("%s: Split gives other pieces", set.Name)
		}
	}
}
