// Package examples holds two small captures of one PoC session: clean.pcap, and
// faulty.pcap with six faults. The folder symptoms has those of docs/symptoms.md.
// The program in the folder generate writes them all.
package examples

//go:generate go run ./generate
