package codec_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/gowm/gowm/codec"
)

func Example() {
	back, err := codec.Encode(big.NewInt(12), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(back)

	reading, err := codec.Decode(back.Graph())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(reading.Value)
	// Output:
	// [8 8 4 7 10 10 8 9 10]
	// 12
}

func ExampleRepair() {
	g := codec.RPG{8, 8, 4, 7, 10, 10, 8, 9, 10}.Graph()
	g[4] = []int{3} // node 4 loses its back edge

	readings, err := codec.Repair(g, 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range readings {
		fmt.Println(r.Value, r.Edits)
	}
	// Output: 12 [restored the edge from node 4 to 7]
}
