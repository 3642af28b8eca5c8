package extract_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gowm/gowm/extract"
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
