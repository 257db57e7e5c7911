//go:build !linux

package main

func heapRoom() (room int, limited bool) { return 0, false }

func saveAddressSpace() {}

func preferLargePages() {}
