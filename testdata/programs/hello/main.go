// Hello is the smallest program that can be marked: it has only main.
package main

import "fmt"

func main() {
	fmt.Println("hello, world")
}
