package main

import (
	"io"
	"iter"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gopdq/gopdq/internal/base/render"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// widthOf returns 0 for what is no terminal.
func widthOf(w io.Writer) (width int) {
	if file, ok := w.(*os.File); ok {
		width, _, _ = term.GetSize(int(file.Fd()))
	}
	return width
}

// outputFlags say how to print rows.
type outputFlags struct {
	format string
	raw    bool
}

func (f *outputFlags) add(cmd *cobra.Command, preset render.Format) {
	help := "table, csv or json"
	if preset == "" {
		help += " (default: table on a terminal, else csv)"
	}
	cmd.Flags().StringVar(&f.format, "format", string(preset), help)
	cmd.Flags().BoolVar(&f.raw, "raw", false, "in CSV, do not guard cells that a spreadsheet would run as formulas")
	choices(cmd, "format", "table", "csv", "json")
}

// check settles the format, before any long work.
func (f *outputFlags) check() error {
	if f.format == "" {
		f.format = map[bool]string{true: "table", false: "csv"}[isTerminal(os.Stdout)]
	}
	format, err := render.ParseFormat(f.format)
	if err != nil {
		return usage("%w", err)
	}
	f.format = string(format)
	return nil
}

func (f *outputFlags) write(w io.Writer, columns []string, rows iter.Seq[[]any]) error {
	guarded := func() {
		note("a ' was put before text that a spreadsheet would run as a formula; --raw prints it as it is")
	}
	return render.Write(w, render.Format(f.format), columns, rows, render.Options{Raw: f.raw, Terminal: isTerminal(w), Width: widthOf(w), Guarded: guarded})
}

// bar shows progress on a terminal's stderr, once the work has taken a second.
type bar struct {
	mu    sync.Mutex
	timer *time.Timer
	shown *progressbar.ProgressBar
	done  float64
	over  bool
}

const barSteps = 1000

func newBar(label string) *bar {
	b := &bar{over: !isTerminal(os.Stderr)}
	b.timer = time.AfterFunc(time.Second, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		if !b.over {
			b.shown = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(label),
				progressbar.OptionSetPredictTime(false), progressbar.OptionThrottle(100*time.Millisecond))
			b.draw()
		}
	})
	return b
}

func (b *bar) draw() {
	if b.shown != nil && !b.over {
		_ = b.shown.Set(min(int(b.done*barSteps), barSteps-1)) // a bar that fails to draw harms nothing
	}
}

func (b *bar) set(done float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done = done
	b.draw()
}

func (b *bar) close() {
	b.timer.Stop()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.over = true
	if b.shown != nil {
		_ = b.shown.Clear()
	}
}
