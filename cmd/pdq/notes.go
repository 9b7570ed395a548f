package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/gopdq/gopdq/internal/base/render"
)

// complain prints to stderr text that may hold a file's or a server's words.
func complain(text string) {
	for line := range strings.Lines(text) {
		fmt.Fprintln(os.Stderr, render.Safe(strings.TrimSuffix(line, "\n")))
	}
}

// note prints what the user should know, and is no error.
func note(texts ...string) {
	for _, text := range texts {
		complain("note: " + text)
	}
}

// noteHandler prints a client's log as notes.
type noteHandler struct{}

func (noteHandler) Enabled(context.Context, slog.Level) bool { return true }
func (h noteHandler) WithAttrs([]slog.Attr) slog.Handler     { return h }
func (h noteHandler) WithGroup(string) slog.Handler          { return h }

func (noteHandler) Handle(_ context.Context, r slog.Record) error {
	text := r.Message
	for attr := range r.Attrs {
		text += ": " + attr.Value.String()
	}
	note(text)
	return nil
}
