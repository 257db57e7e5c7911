package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/config"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

// choices are the flags that say what to check, for all commands that run rules.
type choices struct {
	given      config.Config
	release    *oneOf
	configPath string
	noConfig   bool
	noBaseline bool
	merge      bool
	noMask     bool
	memory     int
	// changed reports whether a flag was given.
	changed func(name string) bool
}

func addChoices(cmd *cobra.Command) *choices {
	c, flags := &choices{}, cmd.Flags()
	c.changed = flags.Changed
	flags.SortFlags = false
	flags.BoolVar(&c.given.Strict, "strict", false, "make every proven breach of the grammar or a MUST an error, even if receivers tolerate it")
	flags.StringSliceVar(&c.given.Select, "select", nil, "run only these `RULES` or areas, separated by commas")
	flags.StringSliceVar(&c.given.Ignore, "ignore", nil, "leave out these `RULES` or areas")
	flags.StringArrayVar(&c.given.CallIDs, "call-id", nil, "report only on the call with this `ID` (repeatable)")
	flags.StringArrayVar(&c.given.Addresses, "address", nil, "report only on this `HOST`: IP, IP:port, network or name (repeatable)")
	flags.StringArrayVar(&c.given.Users, "user", nil, "report only on calls from or to this `USER` (repeatable)")
	c.release = addOneOf(cmd, "release", "the PoC release to assume", append([]string{""}, config.Releases...)...)
	flags.BoolVar(&c.merge, "merge", false, "check rotated files as one capture, in order of time")
	flags.StringVar(&c.configPath, "config", "", "read this `FILE` instead of the nearest "+config.FileName)
	flags.BoolVar(&c.noConfig, "no-config", false, "read no config")
	flags.StringVar(&c.given.Baseline, "baseline", "", "leave out the known faults in this `FILE`")
	flags.BoolVar(&c.noBaseline, "no-baseline", false, "do without the config's baseline")
	flags.BoolVar(&c.noMask, "no-mask", false, "show Digest responses, passwords and SDP keys")
	flags.IntVar(&c.memory, "max-memory", 0, "size the tracked state for this many `MIB` (default: 3072 a file, or what the container, GOMEMLIMIT or ulimit leaves)")
	cmd.MarkFlagsMutuallyExclusive("config", "no-config")
	cmd.MarkFlagsMutuallyExclusive("baseline", "no-baseline")
	for _, name := range []string{"select", "ignore"} {
		_ = cmd.RegisterFlagCompletionFunc(name, completeSelectors)
	}
	return c
}

// config returns the config file's choices, overridden by the flags.
func (c *choices) config() (*config.Config, error) {
	merged, err := c.load()
	if err != nil {
		return nil, err
	}
	c.given.Select, c.given.Ignore = tidy(c.given.Select), tidy(c.given.Ignore)
	for _, name := range slices.Concat(c.given.Select, c.given.Ignore) {
		if err := config.CheckSelector(name); err != nil {
			return nil, err
		}
	}
	if c.given.Select != nil {
		merged.Select, merged.Ignore = c.given.Select, nil
	}
	merged.Ignore = append(merged.Ignore, c.given.Ignore...)
	if !slices.ContainsFunc(catalog.All(), func(r rules.Rule) bool { return merged.Enabled(r.ID) }) {
		return nil, errors.New("select and ignore leave no rule to run")
	}
	override(&merged.CallIDs, c.given.CallIDs)
	override(&merged.Addresses, c.given.Addresses)
	override(&merged.Users, c.given.Users)
	if c.changed("strict") {
		merged.Strict = c.given.Strict
	}
	merged.Release = cmp.Or(c.release.value, merged.Release)
	merged.Baseline = cmp.Or(c.given.Baseline, merged.Baseline)
	if c.noBaseline {
		merged.Baseline = ""
	}
	return merged, nil
}

func (c *choices) load() (*config.Config, error) {
	path := c.configPath
	if path == "" && !c.noConfig {
		path = config.Find()
	}
	if path == "" {
		return &config.Config{}, nil
	}
	return config.Load(path)
}

// tidy forgives the spaces and the last comma of "floor, refer,".
func tidy(names []string) []string {
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func override(list *[]string, given []string) {
	if given != nil {
		*list = given
	}
}

// completeSelectors completes the last name of a list.
func completeSelectors(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	done := typed[:strings.LastIndexByte(typed, ',')+1]
	for _, name := range catalog.Selectors() {
		if strings.HasPrefix(done+name, typed) {
			words = append(words, done+name)
		}
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}
