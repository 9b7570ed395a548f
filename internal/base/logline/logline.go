// Package logline shows a client's log to its user, as plain lines.
package logline

import (
	"context"
	"log/slog"
)

// New returns a logger that gives show each record of that level or above: its
// message, and then the value of each of its own attributes after a colon.
func New(level slog.Level, show func(line string)) *slog.Logger {
	return slog.New(&handler{level, show})
}

type handler struct {
	level slog.Level
	show  func(line string)
}

func (h *handler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }
func (h *handler) WithAttrs([]slog.Attr) slog.Handler               { return h }
func (h *handler) WithGroup(string) slog.Handler                    { return h }

func (h *handler) Handle(_ context.Context, r slog.Record) error {
	line := r.Message
	for attr := range r.Attrs {
		line += ": " + attr.Value.String()
	}
	h.show(line)
	return nil
}
