//go:build !gofuzz

// go-fuzz-build takes an embed pattern for the name of a file, and no fuzz target
// needs the examples.

package rules

import "embed"

// Examples holds the example files of all areas, for package example to load.
//
//go:embed */*.txt
var Examples embed.FS
