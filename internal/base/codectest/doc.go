// Package codectest holds the tests of what the codec packages promise
// together: one style of API, and no panic on misuse.
package codectest
