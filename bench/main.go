// Command bench compares pocwire with its peers, and prints the ratios as
// Markdown. Run it in its own folder; docs/performance.md explains the method.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"
)

type options struct {
	only, capture, keep string
	scale               bool
	sessions, runs      int
	duration            time.Duration
}

func (o *options) wants(name string) bool { return strings.Contains(name, o.only) }

func main() {
	var o options
	flag.BoolVar(&o.scale, "scale", false, "measure poclint at one and ten times the size, instead of the pairs")
	flag.StringVar(&o.only, "only", "", "run only the rows whose name holds this `text`")
	flag.StringVar(&o.capture, "capture", "", "compare poclint and tshark on this `file` instead of a generated one")
	flag.StringVar(&o.keep, "keep", "", "leave poclint and the generated captures in this `folder`")
	flag.IntVar(&o.sessions, "sessions", 3000, "sessions in a generated capture")
	flag.IntVar(&o.runs, "runs", 5, "runs of each command")
	flag.DurationVar(&o.duration, "time", 3*time.Second, "how long to time each pair of codecs")
	flag.Parse()
	if err := run(&o); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(o *options) error {
	switch {
	case os.Getenv(launcherVariable) != "":
		return launch(flag.Args())
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case o.runs < 1 || o.sessions < 1:
		return fmt.Errorf("-runs and -sessions must be at least 1")
	}
	fmt.Printf("%s, %d cores, %s/%s, %s.\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	if o.scale {
		return withWorkshop(o, (*workshop).printScaling)
	}
	if err := printPairs(o); err != nil || !o.wants("poclint check") {
		return err
	}
	return withWorkshop(o, (*workshop).printComparison)
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // absent outside Linux
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "Unknown processor"
}

func printHeading(columns ...string) {
	fmt.Println()
	printRow(columns...)
	fmt.Println("|" + strings.Repeat("---|", len(columns)))
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func times(ratio float64) string { return fmt.Sprintf("%.1f×", ratio) }

// verdict shows a target, of which 0 means none, and whether it was met.
func verdict(target float64, met bool) string {
	switch {
	case target == 0:
		return "none"
	case met:
		return fmt.Sprintf("%g×, met", target)
	}
	return fmt.Sprintf("%g×, **missed**", target)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err) // the generators gave an encoder a value that it refuses
	}
	return v
}
