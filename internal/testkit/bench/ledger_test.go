//go:build linux

package bench

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// BenchmarkLedger measures what a ledger adds to a build and to a scan. It builds
// testdata/programs/tally, and the main package in the folder that GOWM_PROGRAM names.
func BenchmarkLedger(b *testing.B) {
	gowm := buildGowm(b)
	for _, dir := range []string{marktest.Program(b, "tally"), os.Getenv("GOWM_PROGRAM")} {
		if dir == "" {
			continue
		}
		name := filepath.Base(strings.TrimSpace(marktest.Go(b, dir, nil, "list")))
		b.Run(name+"/build-each", func(b *testing.B) {
			perCopy(b, dir, 20, 3, func(out string) run {
				return run{dir: dir, env: keyEnv(), args: []string{gowm, "build", "-each", newList(b, 20), "-ledger", out + "/ledger", "-o", out + "/{}"}}
			})
		})
	}

	b.Run("extract", func(b *testing.B) {
		compiler := filepath.Join(strings.TrimSpace(marktest.Go(b, "", nil, "env", "GOTOOLDIR")), "compile")
		path := filepath.Join(b.TempDir(), "ledger.jsonl")
		writeLedger(b, path, compiler, 10_000)
		// The scan fails unless it finds the one line that is the compiler's.
		compare(b, 21, true, func() (run, run) {
			return run{args: []string{gowm, "extract", "-ledger", path, compiler}}, run{args: []string{gowm, "extract", compiler}, mayFail: true}
		})
	})
}

// writeLedger writes a ledger for an amd64 program. It makes up the layouts, since
// 10,000 links would take hours. Every line has sites that the program has. The
// first has them all in their places, and each other one part in ten, as a neighbour might.
func writeLedger(b *testing.B, path, program string, lines int) {
	data, err := os.ReadFile(program)
	if err != nil {
		b.Fatal(err)
	}
	const call, landmarks, partSize, sites = 0xe8, 384, 16, 20_000
	code := data[:len(data)/3]
	counts := map[string]int{} // how often the context of a call is in the program, which for a site is once
	var offsets []int
	for i := range len(code) - 19 {
		if code[i+17] == call {
			counts[string(code[i:i+12])] = 0
			offsets = append(offsets, i)
		}
	}
	for i := range len(data) - 12 {
		if n, ok := counts[string(data[i:i+12])]; ok {
			counts[string(data[i:i+12])] = n + 1
		}
	}
	offsets = slices.DeleteFunc(offsets, func(i int) bool { return counts[string(code[i:i+12])] > 1 })
	if len(offsets) < sites {
		b.Skip("the compiler is not an amd64 program")
	}
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(offsets), func(i, j int) { offsets[i], offsets[j] = offsets[j], offsets[i] })

	w, err := ledger.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	for n := range lines {
		chosen := random.Perm(sites)[:landmarks]
		slices.SortFunc(chosen, func(i, j int) int { return offsets[i] - offsets[j] })
		var all, places []byte
		shift := 0
		for k, i := range chosen {
			if k%partSize == 0 {
				if shift = 0; n > 0 && random.IntN(10) > 0 {
					shift = 32 * (1 + random.IntN(1000))
				}
			}
			places = append(binary.BigEndian.AppendUint32(places, uint32(offsets[i]+shift)), byte(1+k/partSize))
			context, operand := code[offsets[i]:][:12], code[offsets[i]+18]+byte(shift>>5)
			h := binary.LittleEndian.Uint64(context) * 0x9e3779b97f4a7c15
			h = (h ^ h>>32 ^ uint64(binary.LittleEndian.Uint32(context[8:]))) * 0xd6e8feb86659fd93
			check := sha256.Sum256(append(bytes.Clone(context), operand))
			all = append(append(all, binary.BigEndian.AppendUint64(nil, h)[:5]...), check[:3]...)
		}
		value, err := mark.Text(fmt.Sprint("customer-", n))
		if err != nil {
			b.Fatal(err)
		}
		err = w.Add(marktest.Key(0), ledger.Entry{
			Value:   value,
			Program: ledger.Program{Name: "cmd/compile", Target: "linux/amd64", Release: "v1.2.0"},
			SHA256:  fmt.Sprintf("%x", sha256.Sum256(all)),
			Kind:    ledger.Layout,
			Evidence: ledger.Evidence{
				Numbers: map[string]int64{"needed": 144, "later": 192, "needed_parts": 16, "draw": 0},
				Bytes:   map[string][]byte{"landmarks": all, "places": places},
			},
		})
		if err != nil {
			b.Fatal(err)
		}
	}
}
