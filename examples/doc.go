// Package examples holds two small captures of one PoC session: clean.pcap, and
// faulty.pcap with six faults. The folder symptoms has those of docs/symptoms.md.
// poc2-text.pcap is a PoC 2 session with a text message.
// The program in the folder generate writes them all.
package examples

//go:generate go run ./generate
