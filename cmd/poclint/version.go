package main

import "runtime/debug"

// releaseVersion is set by scripts/release.
var releaseVersion string

// version is the release's, or else the one that the go command recorded.
func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
