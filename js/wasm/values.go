//go:build js && wasm

package main

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/base/fault"
)

// argument is an Argument of messages.ts. One with no field is NULL.
type argument struct {
	Text    *string
	Exact   *string
	Float   *float64
	Boolean *bool
	Instant *string
	Bytes   []byte
	List    []argument
}

func valuesOf(arguments []argument) (_ []any, err error) {
	values := make([]any, len(arguments))
	for i, a := range arguments {
		switch {
		case a.Text != nil:
			values[i] = *a.Text
		case a.Exact != nil:
			values[i] = client.Decimal(*a.Exact)
		case a.Float != nil:
			values[i] = *a.Float
		case a.Boolean != nil:
			values[i] = *a.Boolean
		case a.Instant != nil:
			values[i], err = time.Parse(time.RFC3339, *a.Instant)
		case a.Bytes != nil:
			values[i] = a.Bytes
		case a.List != nil:
			values[i], err = valuesOf(a.List)
		}
		if err != nil {
			return nil, fault.New(fault.ErrQuery, "argument %d: %w", i+1, err)
		}
	}
	return values, nil
}

type object = map[string]any

// maxSafe is JavaScript's Number.MAX_SAFE_INTEGER.
const maxSafe = 1<<53 - 1

// cellOf returns what encodes as a WireCell of messages.ts.
func cellOf(cell any) any {
	switch v := cell.(type) {
	case int64:
		if v < -maxSafe || v > maxSafe {
			return object{"bigint": strconv.FormatInt(v, 10)}
		}
	case client.Decimal:
		return v.String()
	case time.Time:
		return v.Format(time.DateOnly)
	}
	return cell
}

func millis(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func resultOf(r *client.Result) object {
	columns := make([]object, len(r.Columns))
	for i, name := range r.Columns {
		columns[i] = object{"name": name, "type": r.Types[i]}
	}
	for _, row := range r.Rows {
		for i, cell := range row {
			row[i] = cellOf(cell)
		}
	}
	s := r.Stats
	return object{"columns": columns, "cells": r.Rows, "notes": reworded(r.Notes...), "stats": object{
		"rows": s.Rows, "matches": s.Matches, "prepareMs": millis(s.Prepare), "answerMs": millis(s.Answer), "recoverMs": millis(s.Recover),
		"queryBytes": s.QueryBytes, "answerBytes": s.AnswerBytes, "keyBytes": s.KeyBytes, "directoryBytes": s.DirectoryBytes, "access": s.Access,
	}}
}

func tablesOf(schemas []client.Schema) []object {
	tables := make([]object, len(schemas))
	for i, s := range schemas {
		columns := make([]object, len(s.Columns))
		for j, c := range s.Columns {
			columns[j] = object{"name": c.Name, "type": c.Type, "nullable": c.Nullable, "searchable": c.Search, "returnable": c.Return}
		}
		tables[i] = object{"name": s.Name, "rows": s.Rows, "columns": columns, "encrypted": s.Encrypted, "twoSided": s.TwoSided, "notes": reworded(s.Notes...)}
		if s.MaxRows > 0 {
			tables[i]["maxRows"] = s.MaxRows
		}
	}
	return tables
}

// codes is searched in order.
var codes = []struct {
	kind error
	code string
}{
	{client.ErrBusy, "busy"}, {client.ErrQuery, "query"}, {client.ErrOption, "option"}, {client.ErrKey, "key"}, {client.ErrDenied, "denied"},
	{client.ErrTooCostly, "too_costly"}, {client.ErrVersion, "version"}, {client.ErrDamaged, "damaged"},
}

// failureOf returns a Failure of messages.ts.
func failureOf(err error) object {
	texts := reworded(fault.Split(err.Error()))
	failure := object{"code": "failed", "message": texts[0], "hint": texts[1]}
	if tooMany, ok := errors.AsType[*client.TooManyRowsError](err); ok {
		failure["code"], failure["matches"], failure["maxRows"] = "too_many_rows", tooMany.Matches, tooMany.MaxRows
	} else if _, ok := errors.AsType[hostError](err); ok {
		failure["code"] = "network"
	}
	for _, c := range codes {
		if errors.Is(err, c.kind) {
			failure["code"] = c.code
			break
		}
	}
	return failure
}

var (
	tokenFlags = regexp.MustCompile(`(set PDQ_TOKEN, or use|give a token with PDQ_TOKEN or) --token-file`)
	flags      = strings.NewReplacer("--max-rows", "maxRows", "--fresh-key", "freshKey", "--scan", "the option scan", "--top", "the option top", "--key", "the option key", " (--param)", "")
)

// reworded names options where the command's messages name flags.
func reworded(texts ...string) []string {
	out := make([]string, len(texts))
	for i, text := range texts {
		out[i] = flags.Replace(tokenFlags.ReplaceAllString(text, "give it in the option token"))
	}
	return out
}
