package main

import (
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/gopdq/gopdq/internal/base/logline"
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

// noteLogger prints a client's log as notes.
func noteLogger() *slog.Logger {
	return logline.New(slog.LevelDebug, func(line string) { note(line) })
}
