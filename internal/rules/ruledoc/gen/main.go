// Command gen writes the page of all rules to the file that it is given.
package main

import (
	"log"
	"os"

	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gen FILE")
	}
	page, err := ruledoc.Markdown()
	if err == nil {
		err = os.WriteFile(os.Args[1], page, 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}
