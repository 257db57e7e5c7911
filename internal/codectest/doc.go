// Package codectest holds the tests of what the six codec packages promise
// together: one style of API, no panic on misuse, and no heavy dependencies.
package codectest
