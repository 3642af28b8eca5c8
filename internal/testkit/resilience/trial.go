package resilience

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gowm/gowm/internal/testkit/transform"
	"github.com/gowm/gowm/mark"
)

// widths are those that plain trials take in turn. Narrow marks are the ones
// most easily mistaken, and wide ones cost the most, so there are more of the former.
var widths = []int{32, 4, 8, 16, 5, 64, 6, 12, 4, 24, 7, 32, 10, 16, 48, 20, 128}

// entry makes a copy run itself, with flags of its own, under a line that names it.
const entry = `func init() {
	flag.CommandLine = flag.NewFlagSet("", flag.ExitOnError)
	fmt.Print(%q)
	main()
}`

// A trial is one marked and transformed copy of the subject.
type trial struct {
	name    string // "t12"; its files' names begin with this and an f
	result  *Result
	value   mark.Value
	keyed   bool
	added   []mark.Value // the attacker's plain marks, which are rightly read too
	program *transform.Program
}

func (t *trial) heading() string { return "== " + t.name + "\n" }

// addTrials makes the trials of r's level.
func (b *batch) addTrials(r *Result) error {
	fitting := slices.DeleteFunc(slices.Clone(widths), func(w int) bool { return r.maxWidth > 0 && w > r.maxWidth })
	for i := range r.Level.Plain + r.Level.Keyed {
		t := &trial{name: fmt.Sprint("t", len(b.trials)), result: r, keyed: i < r.Level.Keyed}
		rng := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, b.seed, r.Row, r.Strength, i))))
		width := keyedWidth
		if !t.keyed {
			width = fitting[b.plain%len(fitting)]
			b.plain++
		}
		t.value = b.unusedValue(width, rng)
		b.trials = append(b.trials, t)
		if err := t.make(b.Subject, rng); err != nil {
			return fmt.Errorf("%s, %s: %w", r.Row, r.Strength, err)
		}
	}
	return nil
}

// unusedValue gives up after a while, since there are only 16 values of 4 bits.
func (b *batch) unusedValue(width int, rng *rand.Rand) (v mark.Value) {
	for range 50 {
		v = randomValue(width, rng)
		if !slices.ContainsFunc(b.trials, func(t *trial) bool { return t.value == v }) {
			break
		}
	}
	return v
}

func (t *trial) make(s *Subject, rng *rand.Rand) error {
	var key *mark.Key
	if t.keyed {
		key = ownKey
	}
	steps := []transform.Transform{s.marking(t.value, key, rng)}
	if t.result.Running {
		steps[0] = transform.InsertRunning(graphsOf(t.value, key)...)
	}
	for len(t.added) < t.result.addPlain {
		if v := randomValue(4+rng.IntN(13), rng); v != t.value {
			t.added, steps = append(t.added, v), append(steps, transform.Insert(placementsOf(v, nil)...))
		}
	}
	for _, other := range otherKeys[:t.result.addKeyed] {
		steps = append(steps, transform.Insert(placementsOf(randomValue(keyedWidth, rng), other)...))
	}
	t.program = s.program.Clone()
	t.program.Append(fmt.Sprintf(entry, t.heading()))
	steps = append(steps, transform.Suffix("_"+t.name))
	return t.program.Apply(rng, append(steps, t.result.transforms...)...)
}
