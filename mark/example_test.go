package mark_test

import (
	"fmt"
	"log"

	"github.com/gowm/gowm/mark"
)

func Example() {
	key := mark.NewKey()
	value, err := mark.Text("acme-0042")
	if err != nil {
		log.Fatal(err)
	}
	pieces := key.Split(value)
	fmt.Println(len(pieces), "pieces")

	found, _ := key.Join(pieces[len(pieces)/2:])
	fmt.Println(found[0].Value, "from", len(found[0].Pieces))
	// Output:
	// 8 pieces
	// "acme-0042" from 4
}
