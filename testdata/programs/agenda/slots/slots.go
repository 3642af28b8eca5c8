// Copyright 2026 The Agenda Authors

// Package slots finds the free time in a day.
package slots

import (
	"fmt"
	"sort"
	"strconv"
	"strings"
)

// A Slot is a part of a day, in minutes from midnight.
type Slot struct{ From, To int }

// ParseSlots reads a list such as "9:00-10:30, 14:00-15:00".
func ParseSlots(list string) ([]Slot, error) {
	var slots []Slot
	for n, item := range strings.Split(list, ",") {
		ends := strings.Split(strings.TrimSpace(item), "-")
		if len(ends) != 2 {
			return nil, fmt.Errorf("item %d has %d ends", n+1, len(ends))
		}
		var minutes [2]int
		for i, end := range ends {
			clock, err := strconv.Atoi(strings.Replace(end, ":", "", 1))
			if err != nil || clock%100 >= 60 || clock > 2400 {
				return nil, fmt.Errorf("%q is not a time of day", end)
			}
			minutes[i] = clock/100*60 + clock%100
		}
		if minutes[0] < minutes[1] {
			slots = append(slots, Slot{From: minutes[0], To: minutes[1]})
		}
	}
	return slots, nil
}

// FreeSlots returns the parts of the day that are not busy, and not shorter than least.
func FreeSlots(day Slot, busy []Slot, least int) []Slot {
	sorted := append([]Slot(nil), busy...)
	sort.Slice(sorted, func(i, j int) bool { return sorted[i].From < sorted[j].From })

	// A last meeting at the end of the day closes the last gap.
	sorted = append(sorted, Slot{day.To, day.To})
	var free []Slot
	next := day.From
	for _, meeting := range sorted {
		gap := Slot{From: next, To: min(meeting.From, day.To)}
		if gap.Minutes() >= max(least, 1) {
			free = append(free, gap)
		}
		if meeting.To > next {
			next = meeting.To
		}
	}
	return free
}

// Minutes returns the length of s.
func (s Slot) Minutes() int { return s.To - s.From }

// ClockRange returns s as ParseSlots reads it.
func (s Slot) ClockRange() string {
	return fmt.Sprintf("%d:%02d-%d:%02d", s.From/60, s.From%60, s.To/60, s.To%60)
}

// LongestSlot returns the first of the longest slots.
func LongestSlot(slots []Slot) (longest Slot) {
	for _, s := range slots {
		if s.Minutes() > longest.Minutes() {
			longest = s
		}
	}
	return longest
}
