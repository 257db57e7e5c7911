// Command gen writes the pages of all rules into the docs folder that it is
// given, and removes those of areas that are gone.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gen FOLDER")
	}
	if err := generate(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func generate(docs string) error {
	pages, err := ruledoc.Markdown()
	if err != nil {
		return err
	}
	for name, page := range pages {
		path := filepath.Join(docs, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, page, 0o666); err != nil {
			return err
		}
	}
	leftovers, err := ruledoc.Leftovers(os.DirFS(docs), pages)
	if err != nil {
		return err
	}
	for _, name := range leftovers {
		if err := os.Remove(filepath.Join(docs, name)); err != nil {
			return err
		}
	}
	return nil
}
