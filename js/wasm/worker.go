//go:build js && wasm

package main

import (
	"context"
	"encoding/json"
	"log/slog"
	"time"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/logline"
	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
)

// call is a Call of messages.ts.
type call struct {
	Method string

	URL, Token, Key, KeyDir string
	FreshKey                bool
	BusyWait                *float64

	SQL     string
	Args    []argument
	MaxRows int
	Scan    bool
	Top     bool
}

// worker serves one connection. Its first call is to connect.
type worker struct{ client *client.Client }

func (w *worker) serve(ctx context.Context, text string) (any, error) {
	var c call
	if err := json.Unmarshal([]byte(text), &c); err != nil {
		return nil, fault.Usage("an option has the wrong type: %w", err)
	}
	args, err := valuesOf(c.Args)
	if err != nil {
		return nil, err
	}
	q := client.Query{SQL: c.SQL, Args: args, MaxRows: c.MaxRows, Scan: c.Scan, Top: c.Top}
	switch c.Method {
	case "connect":
		return nil, w.connect(c)
	case "explain":
		return w.client.Explain(ctx, q)
	case "tables":
		schemas, err := w.client.Schemas(ctx)
		return tablesOf(schemas), err
	}
	told := 0.0
	q.Progress = func(done float64) {
		if done-told >= 0.01 || done == 1 {
			told = done
			reply(ctx, "progress", done)
		}
	}
	result, err := w.client.Query(ctx, q)
	if err != nil {
		return nil, err
	}
	return resultOf(result), nil
}

// connect is client.Connect with a browser's database for a folder.
func (w *worker) connect(c call) (err error) {
	o := core.Options{KeyDir: c.KeyDir, FreshKey: c.FreshKey, Logger: warnings()}
	if files := host.Get("files"); files.Truthy() {
		o.Files = hostFiles{files}
	}
	if c.BusyWait != nil { // Go takes 0 for the default
		o.BusyWait = time.Duration(min(*c.BusyWait, 1e12)*float64(time.Millisecond)) - 1
	}
	if c.Key != "" {
		if o.Key, err = ownerkey.Parse(c.Key); err != nil {
			return err
		}
	}
	inner, err := core.Connect(c.URL, c.Token, sender{}, o)
	w.client = (*client.Client)(inner)
	return err
}

// warnings passes on what weakens or slows all of a connection's queries.
func warnings() *slog.Logger {
	return logline.New(slog.LevelWarn, func(line string) { host.Call("warn", line) })
}
