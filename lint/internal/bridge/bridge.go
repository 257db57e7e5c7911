// Package bridge lends the packages below lint its conversions to and from the
// engine's types, which lint cannot export. Since lint imports this package, its
// Options and Finding appear here as type parameters.
package bridge

import (
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

type connector[Options, Finding any] func(Options, func(Finding)) (engine.Options, model.Sink)

var provided any

// Provide is called once, as package lint is initialised.
func Provide[Options, Finding any](connect connector[Options, Finding]) { provided = connect }

// Connect returns the engine's form of valid options, and a sink that masks as
// they say and calls found and their OnSession.
func Connect[Options, Finding any](options Options, found func(Finding)) (engine.Options, model.Sink) {
	return provided.(connector[Options, Finding])(options, found)
}
