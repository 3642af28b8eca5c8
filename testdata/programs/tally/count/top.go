package count

import "sort"

// An Entry is a word and how often it occurs.
type Entry struct {
	Word string
	N    int
}

// Top returns the n most frequent words. Ties go to the alphabet.
func (c Counts) Top(n int) []Entry {
	entries := make([]Entry, 0, len(c))
	for word, times := range c {
		entries = append(entries, Entry{word, times})
	}
	sort.Slice(entries, func(i, j int) bool {
		if entries[i].N != entries[j].N {
			return entries[i].N > entries[j].N
		}
		return entries[i].Word < entries[j].Word
	})
	if n >= 0 && n < len(entries) {
		entries = entries[:n]
	}
	return entries
}
