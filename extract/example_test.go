package extract_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/mark"
)

func ExampleScan() {
	result, err := extract.Scan(context.Background(), []string{"testdata/v1"}, extract.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range result.Marks {
		fmt.Println(m.W, "in", m.Function)
	}
	// Output: 349 in main
}

// A finding's value can be compared, and passed on to the other packages.
func ExampleFinding_Value() {
	mine, err := mark.ParseNumber("0x15d")
	if err != nil {
		log.Fatal(err)
	}
	result, err := extract.Scan(context.Background(), []string{"testdata/v1"}, extract.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range result.Marks {
		if v, ok := m.Value(); ok && v == mine {
			fmt.Println("my mark is in", m.Function)
		}
	}
	// Output: my mark is in main
}
