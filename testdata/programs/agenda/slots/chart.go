package slots

import "strings"

// DrawChart returns a bar with one sign for each step of the day, under a row of hours.
func DrawChart(day Slot, busy []Slot, step int) string {
	var hours, bar strings.Builder
	for at := day.From; at < day.To; at += step {
		if at%60 == 0 && hours.Len() <= bar.Len() {
			hours.WriteString(strings.Repeat(" ", bar.Len()-hours.Len()))
			hours.WriteByte(byte('0' + at/60%10))
		}
		meetings := 0
		for _, s := range busy {
			if s.From < at+step && at < s.To {
				meetings++
			}
		}
		switch meetings {
		case 0:
			bar.WriteByte('.')
		case 1:
			bar.WriteByte('#')
		default:
			bar.WriteByte('!')
		}
	}
	return hours.String() + "\n" + bar.String()
}
