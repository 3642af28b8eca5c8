package embed_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/mark"
)

func ExamplePrepare() {
	value, err := mark.ParseNumber("12")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := embed.Prepare(context.Background(), value, []string{"./count"}, embed.Options{Dir: "../testdata/programs/tally"})
	if err != nil {
		log.Fatal(err)
	}
	// Nothing has changed yet. Call plan.Write for that.
	for _, host := range plan.Hosts {
		fmt.Println(host.Function, "costs", host.Cost)
	}
	// Output:
	// Words costs one guard, only in a call that fails
	// init costs one guard, once at start-up, in a new init function
}

func ExampleBuild() {
	out, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)

	value, err := mark.Text("acme-0042")
	if err != nil {
		log.Fatal(err)
	}
	binaries, err := embed.Build(context.Background(), value, nil, embed.BuildOptions{Options: embed.Options{
		Key:   mark.NewKey(), // keep key.File() to read the mark later
		Dir:   "../testdata/programs/tally",
		Flags: []string{"-o", filepath.Join(out, "tally")},
	}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(binaries[0].Package, "has", len(binaries[0].Hosts), "pieces")
	// Output: example.com/tally has 8 pieces
}
