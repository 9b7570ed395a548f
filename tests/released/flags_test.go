//go:build released && unix

package released

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

var (
	subcommandLine = regexp.MustCompile(`(?m)^  (\S+)`)
	flagLine       = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
)

func TestCommandsAndFlagsStay(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		want, got := u.usages(t, old), u.usages(t, today)
		assert.Subset(t, want, []string{"query --max-rows", "encrypt -o", "bench paper --help"}, "the help was misread")
		for _, usage := range want {
			assert.True(t, slices.Contains(got, usage), "pdq %s is gone", usage)
		}
	})
}

// usages reads the help of a command and of those below it, and returns a line
// such as "query --max-rows" for each flag.
func (u user) usages(t *testing.T, v version, command ...string) (lines []string) {
	help := u.output(t, v, slices.Concat(command, []string{"--help"})...)
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		for _, flag := range match[1:] {
			if flag != "" {
				lines = append(lines, strings.Join(command, " ")+" "+flag)
			}
		}
	}
	_, list, _ := strings.Cut(help, "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for _, match := range subcommandLine.FindAllStringSubmatch(list, -1) {
		lines = append(lines, u.usages(t, v, slices.Concat(command, match[1:])...)...)
	}
	return lines
}
