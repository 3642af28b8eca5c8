package fingerprint

import "testing"

func TestSitesThatOverlapACall(t *testing.T) {
	const siteAt = 16
	for _, c := range []struct {
		name        string
		call        string
		first, last int // the offsets of the call at which it overlaps the site
		step        int
	}{
		{"amd64, forward", "\xe8\x11\x22\x03\x00", siteAt - 4, siteAt + 11, 1},
		{"amd64, backward", "\xe8\x83\x76\xff\xff", siteAt - 4, siteAt + 11, 1},
		{"arm64, forward", "\x11\x22\x00\x94", siteAt, siteAt + 8, 4},
		{"arm64, backward", "\x11\x22\xff\x97", siteAt, siteAt + 8, 4},
	} {
		for at := 0; at < 40; at += c.step {
			s := &Survey{code: make([]byte, 48)}
			copy(s.code[at:], c.call)
			if got := s.overlapsCall(site{offset: siteAt}); got != (c.first <= at && at <= c.last) {
				t.Errorf("%s, at %d: got %v", c.name, at, got)
			}
		}
	}
}
