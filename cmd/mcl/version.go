package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

const version = "0.1.0"

func versionCommand() command {
	return command{name: "version", summary: "print the version", run: func(a *app, operands []string) error {
		if len(operands) > 0 {
			return usageError("mcl version takes no arguments")
		}
		return a.write(fmt.Appendf(nil, "mcl %s (%s%s, %s/%s)\n", version, revision(), runtime.Version(), runtime.GOOS, runtime.GOARCH))
	}}
}

// revision names the commit that the command was built from, if the build recorded one.
func revision() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("commit %.7s, ", setting.Value)
			}
		}
	}
	return ""
}
