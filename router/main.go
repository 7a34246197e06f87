// Router is a UDPRIP distance-vector router with an interactive shell.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"udprip/internal/display"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// release is the version, which .ci/release sets through the linker.
var release string

// buildCommands are those that a build tag adds.
var buildCommands []*cobra.Command

// failure is an error while running. Any other error is the caller's: a wrong
// argument or a bad file.
type failure struct{ error }

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	root := rootCommand()
	root.SetArgs(args)
	err := root.Execute()
	if err == nil {
		return 0
	}
	for line := range strings.Lines(err.Error()) {
		fmt.Fprintln(os.Stderr, "router:", display.Escape(strings.TrimSuffix(line, "\n")))
	}
	if _, whileRunning := errors.AsType[failure](err); whileRunning {
		return exitFailure
	}
	return exitUsage
}

func rootCommand() *cobra.Command {
	root := vectorCommand()
	root.AddCommand(labCommand(), lessonCommand(), checkCommand(), linkStateCommand(), daemonCommand(), ctlCommand(), versionCommand())
	root.AddCommand(buildCommands...)
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	return root
}

// versionCommand is hidden because the help lists --version already.
func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "version",
		Short:  "Print the version",
		Hidden: true,
		Args:   cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintln(cmd.OutOrStdout(), "router version", version())
		},
	}
}

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	number := cmp.Or(release, info.Main.Version)
	if number == "(devel)" || number == "" {
		number = "0.1.0-dev"
	}
	return fmt.Sprintf("%s (udprip, %s)", number, info.GoVersion)
}
