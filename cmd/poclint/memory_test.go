package main

import (
	"strings"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheTightestLimitSizesTheCaps(t *testing.T) {
	const mib = 1 << 20
	container := func(bytes uint64) []memoryLimit { return containerLimit(memlimit.Limit(bytes)) }
	unlimited := containerLimit(func() (uint64, error) { return 0, memlimit.ErrNoLimit })
	for name, c := range map[string]struct {
		asked   int
		limits  []memoryLimit
		want    int
		warning string
	}{
		"no container limit":    {0, unlimited, 0, ""},
		"an ample container":    {0, container(1 << 62), 0, ""},
		"a small container":     {0, container(512 * mib), 429, ""},
		"a tiny container":      {0, container(64 * mib), scarceMemory, "container's memory limit leaves under 96 MiB"},
		"less is asked for":     {600, container(2048 * mib), 600, ""},
		"more is asked for":     {600, container(512 * mib), 429, "lowered to the 429 MiB that the container's"},
		"more than an ample":    {30_000, container(20_000 * mib), 17_968, "lowered"},
		"another limit is less": {0, append(container(2048*mib), memoryLimit{name: "ulimit -d", room: 700}), 700, ""},
	} {
		var warning string
		limits := append(c.limits, memoryLimit{name: "GOMEMLIMIT", room: 1 << 30})
		got, err := chooseMemory(c.asked, limits, func(err error) { warning = err.Error() })
		if err != nil || got != c.want || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%s: %d MiB, %v, with the warning %q", name, got, err, warning)
		}
	}
}
