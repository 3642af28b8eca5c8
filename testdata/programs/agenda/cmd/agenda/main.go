// Agenda prints the free time between the meetings in its arguments.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"example.com/agenda/slots"
)

func main() {
	busy, err := slots.ParseSlots(strings.Join(os.Args[1:], ","))
	if err != nil {
		log.Fatal(err)
	}
	day := slots.Slot{From: 9 * 60, To: 17 * 60}
	fmt.Println(slots.DrawChart(day, busy, 15))
	fmt.Println(slots.LongestSlot(slots.FreeSlots(day, busy, 30)).ClockRange())
}
