// Package layout has no code. Its tests hold the directions in which the
// packages import each other, and what the public ones link.
package layout
