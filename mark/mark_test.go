package mark_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func TestParseNumber(t *testing.T) {
	top := "0x" + strings.Repeat("f", 64)
	for in, want := range map[string]string{
		"0": "0", "12": "12", "0012": "12", "0x1F": "31", "0X1f": "31",
		top: "115792089237316195423570985008687907853269984665640564039457584007913129639935",
		"":  "", "0x": "", "-1": "", "+1": "", "0x-1": "", "1_000": "", "0b11": "", "1.5": "", " 1": "", "twelve": "", top + "f": "",
	} {
		if v, err := mark.ParseNumber(in); (err != nil) != (want == "") || err == nil && v.String() != want {
			t.Errorf("ParseNumber(%q) = %v, %v; want %q", in, v, err, want)
		}
	}
}

func TestText(t *testing.T) {
	for _, bad := range []string{"", strings.Repeat("é", 128), "\xff"} {
		if v, err := mark.Text(bad); err == nil {
			t.Errorf("Text(%q) = %v, want an error", bad, v)
		}
	}
	text, _ := mark.Text("12")
	for _, n := range []string{"12", "0x3132"} {
		if number, _ := mark.ParseNumber(n); number == text || slices.Equal(marktest.Key(0).Split(number), marktest.Key(0).Split(text)) {
			t.Errorf("the text 12 is taken for the number %s", n)
		}
	}
}

func TestKeyFileAsPeopleSaveIt(t *testing.T) {
	key := mark.NewKey()
	line := strings.TrimSpace(string(key.File()))
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + line + "\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{
		line, "\ufeff" + line + "\r\n", "\n\n  " + line + " \t\n\n", `"` + line + `"`, strings.ToLower(line),
		line[:40] + "\r\n" + line[40:], "# for release builds\r" + line, "\u00a0" + line + "\u200b", string(wide),
	} {
		if got, err := mark.ParseKey([]byte(saved)); err != nil || got.Fingerprint() != key.Fingerprint() {
			t.Errorf("%q: got %v, %v", saved, got, err)
		}
	}
}

func TestBadKeysAreNotEchoed(t *testing.T) {
	line := strings.TrimSpace(string(marktest.Key(0).File()))
	bad := map[string]string{
		"":                                     "empty",
		line[:len(line)-1]:                     "cut short",
		line[:30]:                              "cut short",
		line[11:]:                              "not a gowm key",
		line + "A":                             "damaged",
		line[:20] + "!" + line[21:]:            "damaged",
		line + "\n" + line:                     "more than one",
		strings.Replace(line, "-1-", "-2-", 1): "upgrade",
	}
	for i := 11; i < len(line); i++ {
		if line[i] != 'A' {
			bad[line[:i]+"A"+line[i+1:]] = "damaged"
		}
	}
	for saved, want := range bad {
		if _, err := mark.ParseKey([]byte(saved)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), line[12:18]) {
			t.Errorf("%q: got %v, want %q", saved, err, want)
		}
	}
}

func TestKeyPrintsOnlyItsFingerprint(t *testing.T) {
	key := mark.NewKey()
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%x", "%d"} {
		if got := fmt.Sprintf(verb+verb, key, *key); got != strings.Repeat("key "+key.Fingerprint(), 2) {
			t.Errorf("%s prints %s", verb, got)
		}
	}
}

func FuzzParseKey(f *testing.F) {
	f.Add(marktest.Key(0).File())
	f.Add([]byte("\xff\xfeG\x00O\x00W\x00M\x00"))
	f.Add([]byte("# note\nGOWM-KEY-1-AAAA===="))
	f.Fuzz(func(t *testing.T, data []byte) {
		if key, err := mark.ParseKey(data); err == nil {
			if again, err := mark.ParseKey(key.File()); err != nil || again.Fingerprint() != key.Fingerprint() {
				t.Errorf("%q does not survive being written: %v", data, err)
			}
		}
	})
}

var anyValue = rapid.Custom(func(t *rapid.T) mark.Value {
	if rapid.Bool().Draw(t, "text") {
		v, _ := mark.Text(rapid.StringN(1, -1, 32).Draw(t, "s"))
		return v
	}
	v, _ := mark.Number(new(big.Int).SetBytes(rapid.SliceOfN(rapid.Byte(), 0, 32).Draw(t, "w")))
	return v
})

// check runs a property from fixed seeds, so that a failure can be repeated.
func check(t *testing.T, property func(*rapid.T)) {
	for seed := range 200 {
		rapid.Custom(func(r *rapid.T) bool { property(r); return true }).Example(seed)
	}
}

func joined(key *mark.Key, pieces []mark.Piece) (values []mark.Value) {
	all, _ := key.Join(pieces)
	for _, j := range all {
		values = append(values, j.Value)
	}
	return values
}

func TestLostAndRepeatedPieces(t *testing.T) {
	key := marktest.Key(0)
	check(t, func(r *rapid.T) {
		v := anyValue.Draw(r, "v")
		all := key.Split(v)
		kept := rapid.Permutation(all).Draw(r, "order")[:rapid.IntRange(1, len(all)).Draw(r, "kept")]
		repeated := rapid.SliceOf(rapid.SampledFrom(kept)).Draw(r, "repeated")
		values, rest := key.Join(slices.Concat(kept, repeated))
		if 2*len(kept) < len(all) && (len(values) != 0 || len(rest) != len(kept)) ||
			2*len(kept) >= len(all) && (len(values) != 1 || values[0].Value != v || len(values[0].Pieces) != len(kept) || rest != nil) {
			t.Fatalf("%d of %d pieces of %v: got %v and %d left", len(kept), len(all), v, values, len(rest))
		}
	})
}

func TestEveryHalfGivesTheValue(t *testing.T) {
	key := marktest.Key(0)
	v, _ := mark.Text("acme-0042")
	all := key.Split(v)
	for set := range 1 << len(all) {
		var kept []mark.Piece
		for i, p := range all {
			if set>>i&1 == 1 {
				kept = append(kept, p)
			}
		}
		if got := slices.Equal(joined(key, kept), []mark.Value{v}); got != (2*len(kept) >= len(all)) {
			t.Errorf("the pieces %b give the value: %v", set, got)
		}
	}
}

func TestSplicedCopiesNeverNameAThird(t *testing.T) {
	key := marktest.Key(0)
	check(t, func(r *rapid.T) {
		var pieces []mark.Piece
		var want []mark.Value
		for _, v := range rapid.SliceOfNDistinct(anyValue, 2, 2, rapid.ID).Draw(r, "customers") {
			all := key.Split(v)
			kept := rapid.Permutation(all).Draw(r, "order")[:rapid.IntRange(0, len(all)).Draw(r, "kept")]
			pieces = append(pieces, kept...)
			if 2*len(kept) >= len(all) {
				want = append(want, v)
			}
		}
		got := joined(key, pieces)
		if len(got) != len(want) || slices.ContainsFunc(got, func(v mark.Value) bool { return !slices.Contains(want, v) }) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// So many values share each group that every mix of their pieces is tried.
func TestManyCustomersInOneSuspect(t *testing.T) {
	key := marktest.Key(0)
	var pieces []mark.Piece
	for w := range int64(200) {
		v, _ := mark.Number(big.NewInt(w))
		pieces = append(pieces, key.Split(v)[:2+w%2*4]...)
	}
	got := joined(key, pieces)
	if len(got) != 100 || slices.ContainsFunc(got, func(v mark.Value) bool { return v.Int().Bit(0) == 0 }) {
		t.Errorf("got %v, want the odd numbers", got)
	}
}

func TestForeignAndAlteredPiecesFailTheCheck(t *testing.T) {
	key, other := marktest.Key(0), marktest.Key(1)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		v, _ := mark.Number(big.NewInt(rng.Int64()))
		for _, p := range other.Split(v) {
			if _, ok := key.Check(p.Int()); ok {
				t.Errorf("another key's piece %x passes", p.Int())
			}
		}
	}
	p := key.Split(mark.Value{})[0]
	if got, ok := key.Check(p.Int()); !ok || got != p {
		t.Errorf("a true piece fails")
	}
	for bit := range mark.PieceWidth + 1 {
		if _, ok := key.Check(p.Int().SetBit(p.Int(), bit, p.Int().Bit(bit)^1)); ok {
			t.Errorf("a piece passes with bit %d flipped", bit)
		}
	}
}
