// Package examples holds two small captures of one PoC session: clean.pcap, and
// faulty.pcap with six faults. The program in the folder generate writes them.
package examples

//go:generate go run ./generate
