package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// driver runs a target on each file of a folder, and replaces the file with the
// coverage counters of that run. One process for all is far quicker than one each.
const driver = `package main

import (
	"bytes"
	"log"
	"os"
	"path/filepath"
	"runtime/coverage"

	target %q
)

func main() {
	paths, err := filepath.Glob(filepath.Join(os.Args[1], "*"))
	must(err)
	for _, path := range paths {
		run(path)
	}
}

func run(path string) {
	defer func() {
		if failure := recover(); failure != nil {
			log.Printf("the target fails on input %%s", filepath.Base(path))
			panic(failure)
		}
	}()
	data, err := os.ReadFile(path)
	must(err)
	must(coverage.ClearCounters())
	target.Fuzz(data)
	var counters bytes.Buffer
	must(coverage.WriteCounters(&counters))
	must(os.WriteFile(path, counters.Bytes(), 0o600))
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
`

// measure fills in the blocks of the module that each input reaches.
func measure(module, name string, inputs []*input) error {
	scratch, err := os.MkdirTemp("", "harvest")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	program, runs := filepath.Join(scratch, "driver.exe"), filepath.Join(scratch, "runs")
	err = errors.Join(build(module, name, program), os.Mkdir(runs, 0o700))
	for _, in := range inputs {
		err = errors.Join(err, os.WriteFile(filepath.Join(runs, in.name), in.data, 0o600))
	}
	if err != nil {
		return err
	}
	cmd := exec.Command(program, runs)
	cmd.Dir, cmd.Stderr, cmd.Env = filepath.Join("fuzz", name), os.Stderr, append(os.Environ(), "GOCOVERDIR="+scratch)
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("running the target: %w", err)
	}
	for _, in := range inputs {
		counters, err := os.ReadFile(filepath.Join(runs, in.name))
		if err == nil {
			in.blocks, err = readCounters(counters)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// build compiles the driver. Its source must lie inside the module for a moment,
// because -cover does not work through an overlay.
func build(module, name, program string) error {
	dir, err := os.MkdirTemp("fuzz", "_driver")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := os.WriteFile(filepath.Join(dir, "main.go"), fmt.Appendf(nil, driver, module+"/fuzz/"+name), 0o600); err != nil {
		return err
	}
	_, err = goCommand("build", "-buildvcs=false", "-cover", "-covermode=atomic", "-o", program, "./"+filepath.ToSlash(dir))
	return err
}

// readCounters lists the blocks that ran, from version 1 of Go's counter file. No
// public package reads that format, and "go tool covdata" costs a process an input.
func readCounters(file []byte) (ran []block, err error) {
	var header struct {
		Magic              [4]byte
		Version            uint32
		_                  [16]byte
		Flavor             uint8
		_                  [7]byte
		Functions          uint64
		StrTabLen, ArgsLen uint32
	}
	const varintFlavor = 2
	r := bytes.NewReader(file)
	if binary.Read(r, binary.LittleEndian, &header) != nil ||
		string(header.Magic[:]) != "\x00cwm" || header.Version != 1 || header.Flavor != varintFlavor {
		return nil, errors.New("this version of Go writes coverage counters in an unknown format")
	}
	r.Reset(file[min(binary.Size(header)+int(header.StrTabLen+header.ArgsLen), len(file)):])
	next := func() (n uint32) {
		if err == nil {
			var wide uint64
			wide, err = binary.ReadUvarint(r)
			n = uint32(wide)
		}
		return n
	}
	for range header.Functions {
		counters, pkg, function := next(), next(), next()
		for i := range counters {
			if next() > 0 {
				ran = append(ran, block{pkg, function, i})
			}
		}
	}
	return ran, err
}
