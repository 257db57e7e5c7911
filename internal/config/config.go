// Package config holds the user's choices, and reads them from .poclint.json.
package config

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/config/jsonfile"
	"github.com/pocwire/pocwire/internal/config/schema"
	"github.com/pocwire/pocwire/internal/report/filter"
)

// FileName is the name under which a config is found.
const FileName = ".poclint.json"

// Config is what the schema "config" describes. The zero value is the default.
type Config struct {
	Select     []string          `json:"select"`
	Ignore     []string          `json:"ignore"`
	Severities map[string]string `json:"severities"`
	Strict     bool              `json:"strict"`
	FailOn     string            `json:"fail_on"`
	Release    string            `json:"release"`
	CallIDs    []string          `json:"call_ids"`
	Addresses  []string          `json:"addresses"`
	Users      []string          `json:"users"`
	Hosts      map[string]string `json:"hosts"`
	// Baseline is relative to the working folder once the config is loaded.
	Baseline string `json:"baseline"`

	// Path is the file that was loaded, or "".
	Path string `json:"-"`
}

// Find returns the nearest config in the working folder or above it, or "".
func Find() string {
	absolute, err := os.Getwd()
	for dir := "."; err == nil; dir = filepath.Join(dir, "..") {
		path := filepath.Join(dir, FileName)
		if _, err := os.Lstat(path); err == nil {
			return path
		}
		parent := filepath.Dir(absolute)
		if parent == absolute {
			break
		}
		absolute = parent
	}
	return ""
}

// Load reads and validates a config.
func Load(path string) (*Config, error) {
	c := &Config{Path: path}
	file, err := jsonfile.Read(path, schema.Config, c)
	if err != nil {
		return nil, err
	}
	if c.Baseline != "" && !filepath.IsAbs(c.Baseline) {
		// A config that was written on Windows must serve a pipeline on Linux.
		c.Baseline = filepath.Join(filepath.Dir(path), strings.ReplaceAll(c.Baseline, `\`, "/"))
	}
	return c, c.validate(file)
}

// validate checks the names and addresses, which a schema cannot.
func (c *Config) validate(file *jsonfile.File) error {
	var mistakes []error
	check := func(err error, keys ...string) {
		if err != nil {
			mistakes = append(mistakes, file.Mistake(err.Error(), keys...))
		}
	}
	for i, name := range c.Select {
		check(CheckSelector(name), "select", strconv.Itoa(i))
	}
	for i, name := range c.Ignore {
		check(CheckSelector(name), "ignore", strconv.Itoa(i))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Severities)) {
		check(CheckSelector(name), "severities", name)
	}
	for _, address := range slices.Sorted(maps.Keys(c.Hosts)) {
		_, err := filter.ParseAddress(address)
		check(err, "hosts", address)
	}
	hosts := c.Names()
	for i, address := range c.Addresses {
		_, err := hosts.resolve(address)
		check(err, "addresses", strconv.Itoa(i))
	}
	return errors.Join(mistakes...)
}

// Filter returns the filter that the choices describe.
func (c *Config) Filter() (*filter.Filter, error) {
	f, hosts := &filter.Filter{CallIDs: c.CallIDs, Users: c.Users}, c.Names()
	for _, text := range c.Addresses {
		addresses, err := hosts.resolve(text)
		if err != nil {
			return nil, err
		}
		f.Addresses = append(f.Addresses, addresses...)
	}
	return f, nil
}
