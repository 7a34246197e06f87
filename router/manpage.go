//go:build manpage

package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Only .ci/release builds with this tag, so users' programs lack the command.
// Cobra's own generator reads help as Markdown, which loses its tables and <arguments>.
func init() {
	buildCommands = append(buildCommands, &cobra.Command{
		Use:    "manpage",
		Hidden: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), manPage(cmd.Root()))
			return err
		},
	})
}

const manPageEnd = `.SH EXIT STATUS
0 after quit, Ctrl\-C or SIGTERM; 1 for a failure while running; 2 for a wrong call or a bad file.
.SH FILES
.TP
.I /etc/udprip/udprip.toml
The config with which udprip.service starts the daemon.
.TP
.I /run/udprip/control
The daemon's control socket.
.TP
.I /usr/share/doc/udprip
The manual and the examples. To set up a network, start with docs/deploy.md.
.SH SEE ALSO
.BR ip\-route (8),
.BR systemctl (1)
`

// roff keeps text from being read as markup, or set in characters that a shell would not take.
var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, `"`, `\(dq`, "~", `\(ti`, "^", `\(ha`).Replace

func manPage(root *cobra.Command) string {
	root.InitDefaultVersionFlag()
	var subcommands []*cobra.Command
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			subcommands = append(subcommands, cmd)
		}
	}
	page := &strings.Builder{}
	fmt.Fprintf(page, ".TH ROUTER 1 \"\" \"udprip %s\"\n.nh\n.ad l\n", roff(release))
	page.WriteString(".SH NAME\nrouter \\- routing daemon, routers with a shell, and a lab of whole networks\n.SH SYNOPSIS\n")
	for _, cmd := range append([]*cobra.Command{root}, subcommands...) {
		fmt.Fprintf(page, "%s\n.br\n", synopsis(cmd))
	}
	page.WriteString(".SH DESCRIPTION\n")
	writeCommand(page, root)
	for _, cmd := range subcommands {
		fmt.Fprintf(page, ".SH %s\n", strings.ToUpper(cmd.CommandPath()))
		writeCommand(page, cmd)
	}
	return page.String() + manPageEnd
}

func synopsis(cmd *cobra.Command) string {
	arguments := strings.TrimPrefix(cmd.UseLine(), cmd.CommandPath())
	if !cmd.Runnable() {
		var names []string
		for _, choice := range cmd.Commands() {
			names = append(names, choice.Name())
		}
		arguments = " " + strings.Join(names, "|")
	}
	return `\fB` + roff(cmd.CommandPath()) + `\fR` + roff(arguments)
}

func writeCommand(page io.Writer, cmd *cobra.Command) {
	if cmd.Long == "" {
		writeText(page, cmd.Short)
	}
	writeText(page, cmd.Long)
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden && flag.Name != "help" {
			writeFlag(page, flag)
		}
	})
	if cmd.Example != "" {
		writeText(page, "Examples:\n"+cmd.Example)
	}
}

// writeText lets man fill prose, and keeps the lines of tables and examples, which help indents.
func writeText(page io.Writer, text string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if paragraph == "" {
			continue
		}
		lines := `\&` + strings.ReplaceAll(roff(strings.TrimRight(paragraph, "\n")), "\n", "\n\\&")
		if strings.Contains(paragraph, "  ") {
			lines = ".nf\n" + lines + "\n.fi"
		}
		fmt.Fprintf(page, ".PP\n%s\n", lines)
	}
}

func writeFlag(page io.Writer, flag *pflag.Flag) {
	names := "--" + flag.Name
	if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", " + names
	}
	argument, meaning := pflag.UnquoteUsage(flag)
	switch flag.DefValue {
	case "", "false", "0", "0s", "[]":
	default:
		meaning += " (default " + flag.DefValue + ")"
	}
	fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n\\&%s\n", roff(names), roff(argument), roff(meaning))
}
