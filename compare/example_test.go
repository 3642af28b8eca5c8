package compare_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gowm/gowm/compare"
)

func ExampleRun() {
	result, err := compare.Run(context.Background(), "../testdata/programs/agenda", []string{"testdata/planner"}, compare.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Shared {
		fmt.Printf("%s shares %d lines with %s\n", p.Suspect.Function, p.Lines, p.Origin.Function)
	}
	// Output: openings shares 19 lines with FreeSlots
}
