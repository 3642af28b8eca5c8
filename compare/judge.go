package compare

import "github.com/gowm/gowm/internal/overlap"

// The rule for source. Its numbers are weights, as [overlap.Scale] gives them.
// docs/compare.md says how they fare on real code.
const (
	// minWeight is the least that is looked at.
	minWeight = 30

	// candidateWeight is the least that is listed of a pair that nothing supports.
	// Tests that were written apart from one pattern often come near it.
	candidateWeight = 45

	// strongWeight is enough by itself.
	strongWeight = 90

	// A function that repeats itself weighs little for its length. It is enough by
	// itself if it has longTokens, and nearly all of both functions is shared.
	longTokens = 140
	nearlyAll  = 95 // percent

	// A pair is similar if most of one of its functions is shared.
	most = 60 // percent

	// jointWeight is enough for the similar pairs of two files together.
	jointWeight = 130
)

// The reasons why a pair is only a candidate.
const (
	tooShort     = "too little is shared to rule out chance"
	generated    = "the suspect's file says that it is generated"
	inNoCommit   = "no commit has this file, so it may be vendored"
	tooFewShared = "too few unusual names are shared to rule out chance"
)

// A strength says how much a pair shows by itself.
type strength int

const (
	weak    strength = iota
	similar          // it is a finding if its two files have more in common
	strong           // it is a finding
)

// covers reports whether so many percent of fn's tokens are shared.
func (p *pair) covers(percent int, fn *function) bool { return 100*p.Tokens >= percent*fn.code.Len() }

func (p *pair) strength() strength {
	isLongCopy := p.Tokens >= longTokens && p.covers(nearlyAll, p.suspect) && p.covers(nearlyAll, p.origin)
	switch {
	case p.Weight >= strongWeight, isLongCopy && p.Weight >= candidateWeight:
		return strong
	case p.Weight >= minWeight && (p.covers(most, p.suspect) || p.covers(most, p.origin)):
		return similar
	}
	return weak
}

// isCandidate reports whether a pair that is no finding is worth a look. Any two tables
// of tests have some stretch in common, so a test needs more than that.
func (p *pair) isCandidate() bool {
	return p.Weight >= candidateWeight && (p.strength() == similar || !p.suspect.file.isTest())
}

// judge gives each pair that is only a candidate its reason, and drops those that are
// not even that.
func judge(pairs []*pair) []*pair {
	supported := supportedFiles(pairs)
	var listed []*pair
	for _, p := range pairs {
		isFinding := p.strength() == strong || p.strength() == similar && supported[p.files()]
		p.reason = ""
		switch f := p.suspect.file; {
		case !isFinding && !p.isCandidate():
			continue
		case !isFinding:
			p.reason = tooShort
		case f.generated:
			p.reason = generated
		case f.isInNoCommit():
			p.reason = inNoCommit
		}
		listed = append(listed, p)
	}
	return listed
}

// A filePair names a file of the suspect and one of the origin, in whichever versions.
type filePair struct{ suspect, origin string }

func (p *pair) files() filePair { return filePair{p.suspect.file.name, p.origin.file.name} }

// supportedFiles returns the files that have too much in common for chance. Chance
// scatters its matches, while a copied file has many in one other file.
func supportedFiles(pairs []*pair) map[filePair]bool {
	supported := map[filePair]bool{}
	counted := map[filePair][]*pair{}
	for _, p := range pairs {
		switch p.strength() {
		case strong:
			supported[p.files()] = true
		case similar:
			counted[p.files()] = append(counted[p.files()], p)
		}
	}
	for files, list := range counted {
		supported[files] = supported[files] || jointlyWeigh(list) >= jointWeight
	}
	return supported
}

// jointlyWeigh weighs pairs as if they were one, so that a pattern which several
// functions repeat counts once.
func jointlyWeigh(pairs []*pair) int {
	var scale overlap.Scale
	weight := 0
	for _, p := range pairs {
		weight += scale.Weigh(p.suspect.code, p.origin.code, p.Runs).Weight
	}
	return weight
}
