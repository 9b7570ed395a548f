package seek

import (
	"bytes"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// keyRanges is a set of keys, as the ascending bounds at which it starts and stops
// in turn. After an odd number of them it goes on for ever.
type keyRanges [][]byte

// between returns the keys from one bound up to another. nil stands above all keys.
func between(from, to []byte) keyRanges {
	switch {
	case from == nil:
		return nil
	case to == nil:
		return keyRanges{from}
	case bytes.Compare(from, to) >= 0:
		return nil
	}
	return keyRanges{from, to}
}

func (r keyRanges) contains(key []byte) bool {
	passed, found := slices.BinarySearchFunc(r, key, bytes.Compare)
	if found {
		passed++
	}
	return passed%2 == 1
}

// overlay returns the keys that are in at least that many of the sets.
func overlay(least int, sets ...keyRanges) (out keyRanges) {
	type edge struct {
		at   []byte
		step int
	}
	var edges []edge
	for _, set := range sets {
		for i, at := range set {
			edges = append(edges, edge{at, 1 - 2*(i%2)})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return bytes.Compare(a.at, b.at) })
	depth := 0
	for i, e := range edges {
		depth += e.step
		last := i+1 == len(edges) || !bytes.Equal(e.at, edges[i+1].at)
		if last && (depth >= least) != (len(out)%2 == 1) {
			out = append(out, e.at)
		}
	}
	return out
}

func union(sets ...keyRanges) keyRanges        { return overlay(1, sets...) }
func intersection(sets ...keyRanges) keyRanges { return overlay(len(sets), sets...) }

// under returns the keys that start with the prefix and go on as one of r does.
func (r keyRanges) under(prefix []byte) keyRanges {
	out := make(keyRanges, len(r), len(r)+1)
	for i, at := range r {
		out[i] = append(append([]byte{}, prefix...), at...)
	}
	if end := pages.After(prefix); len(r)%2 == 1 && end != nil {
		out = append(out, end)
	}
	return out
}
