package cli

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestRecipes runs each section of docs/recipes.md in an empty folder.
func TestRecipes(t *testing.T) {
	for _, tool := range []string{"sh", "seq", "sha1sum", "openssl"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("the recipes need %s", tool)
		}
	}
	page, err := os.ReadFile("../../docs/recipes.md")
	require.NoError(t, err)
	recipes := strings.Split(string(page), "\n## ")[1:]
	require.NotEmpty(t, recipes)
	for _, recipe := range recipes {
		title, _, _ := strings.Cut(recipe, "\n")
		t.Run(title, func(t *testing.T) {
			t.Parallel()
			steps := stepsOf(recipe)
			require.NotEmpty(t, steps)
			shell := terminal{dir: t.TempDir(), url: pageURL}
			for _, s := range steps {
				assert.Equal(t, s.output, shell.run(t, s.command), s.command)
			}
		})
	}
}

// step is a command, and what the page says that it prints.
type step struct{ command, output string }

var (
	console = regexp.MustCompile("(?s)```console\n(.*?)```")
	prompt  = regexp.MustCompile(`(?m)^\$ `)
	// command goes on after a line that ends in \ or |.
	command = regexp.MustCompile(`^(.*[\\|]\n)*.*\n`)
)

func stepsOf(recipe string) (steps []step) {
	for _, block := range console.FindAllStringSubmatch(recipe, -1) {
		for _, text := range prompt.Split(block[1], -1)[1:] {
			typed := command.FindString(text)
			steps = append(steps, step{command: strings.TrimSpace(typed), output: text[len(typed):]})
		}
	}
	return steps
}

// pageURL is that of a server without --listen.
const pageURL = "http://127.0.0.1:8470"

// terminal runs commands as a user's would, but that its server takes any free port.
type terminal struct{ dir, url string }

// run returns what a command prints. Of one that ends in &, a server, that is its URL.
func (s *terminal) run(t *testing.T, typed string) string {
	if server, ok := strings.CutSuffix(typed, "&"); ok {
		s.serve(t, server)
		return pageURL + "\n"
	}
	typed = strings.NewReplacer(pageURL, s.url, "pdq query ", "pdq query --format table ").Replace(typed)
	out, err := s.shell(typed).CombinedOutput()
	assert.Equal(t, strings.HasPrefix(string(out), "pdq: "), err != nil, "%s ended with %v", typed, err)
	return string(out)
}

func (s *terminal) serve(t *testing.T, typed string) {
	server := s.shell("exec " + typed + " --listen 127.0.0.1:0")
	server.Stderr = t.Output()
	stdout, err := server.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	t.Cleanup(func() {
		assert.NoError(t, server.Process.Kill())
		_ = server.Wait() // it was killed
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err, typed)
	s.url = strings.TrimSpace(line)
}

// shell keeps the client's keys in the recipe's folder.
func (s *terminal) shell(script string) *exec.Cmd {
	cmd := exec.Command("sh", "-c", script)
	cmd.Dir = s.dir
	cmd.Env = []string{"PATH=" + bin + string(filepath.ListSeparator) + os.Getenv("PATH"), "HOME=" + s.dir, "AppData=" + s.dir}
	return cmd
}
