package jsonrows

import (
	"errors"
	"regexp"
	"slices"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

// wrapper is a file's one object, which holds the rows under one of its keys.
type wrapper struct {
	rows   member
	others []member // those before the rows
}

var rowsStart = regexp.MustCompile(`^\[\s*\{`)

func holdsRows(m member) bool { return rowsStart.MatchString(m.value) }

// findWrapper returns nil unless the object that the window starts with is the
// whole file, and has an array of objects under just one key. An object that is too
// long to be a row is judged by its start.
func (j *jsonReader) findWrapper() (*wrapper, error) {
	var members []member
	alone := true
	err := j.Parse(func() error {
		ahead := &jsonReader{Window: new(*j.Window)} // an error would move the window on
		found, end, err := ahead.scanMembers(nil, 1)
		members = found
		switch {
		case errors.Is(err, window.ErrMore):
			return err
		case err == nil && j.skipSpace(end+1) == len(j.Text) && !j.Last:
			return window.ErrMore
		}
		alone = err != nil || j.skipSpace(end+1) == len(j.Text)
		return nil //nolint:nilerr // reading the object will report it
	})
	if err != nil && !errors.Is(err, grid.ErrRow) {
		return nil, err
	}
	i := slices.IndexFunc(members, holdsRows)
	if !alone || i < 0 || slices.ContainsFunc(members[i+1:], holdsRows) {
		return nil, nil
	}
	return &wrapper{members[i], members[:i]}, nil
}

// readWrapped returns io.EOF when all is well.
func (j *jsonReader) readWrapped(w *wrapper) error {
	key, err := unquote(w.rows.key)
	if err != nil {
		return j.fault(w.rows.at, err)
	}
	j.take(w.rows.at)
	if err := j.readArray(); err != nil {
		return err
	}
	var after []member
	err = j.Parse(func() error {
		at := j.skipSpace(0)
		if j.has(at, ',') {
			at++
		}
		found, end, err := j.scanMembers(nil, at)
		if err == nil {
			after = found
			j.take(end + 1)
		}
		return err
	})
	if err != nil {
		return err
	}
	j.Report.Fact("key", "%s", key)
	var skipped []string
	for _, m := range slices.Concat(w.others, after) {
		name, _ := unquote(m.key)
		skipped = append(skipped, name)
	}
	if skipped != nil {
		j.Report.Note("the rows were read from the key %s, and not from %s; --input-format jsonl reads the file as one row", report.Quote(key), report.Listed(skipped, 5))
	}
	return j.readEnd()
}
