package keystore

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"

	"github.com/dustin/go-humanize/english"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// state is how far an encrypted table has come: through how many compactions, and
// appends since the last. Salt and Last tell two histories of one length apart.
type state struct {
	Generation int    `json:"generation"`
	Salt       []byte `json:"salt"`
	Appends    int    `json:"appends"`
	Last       []byte `json:"last,omitempty"`
}

// seenSuffix is that of files which, unlike the others, are never pruned.
const seenSuffix = ".seen"

// Witness notes the state of an encrypted table, given its revealed schema and the
// checksums of its log. It refuses one that does not follow from the latest so far.
func (s *Store) Witness(ctx context.Context, t *schema.Schema, log [][]byte) error {
	name := schema.DigestOfBytes(t.Encrypted.Lineage.Origin)[:32]
	now := state{Generation: t.Encrypted.Lineage.Generation, Salt: t.Salt, Appends: len(log)}
	if len(log) > 0 {
		now.Last = log[len(log)-1]
	}
	unlock, err := s.lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	known := s.latest(name)
	follows := now.Generation == known.Generation && (known.Salt == nil || bytes.Equal(now.Salt, known.Salt)) &&
		now.Appends >= known.Appends && (known.Appends == 0 || bytes.Equal(log[known.Appends-1], known.Last))
	if now.Generation <= known.Generation && !follows {
		return &StaleCopyError{fault.New(fault.ErrDamaged, "the server's copy of %s lacks changes that this client has seen: it has %s, and there were %s\n"+
			"hint: bring the server's copy up to date; if you went back on purpose, delete %s in the folder of the client's keys", t.Name, now, known, name+seenSuffix)}
	}
	if now.Generation == known.Generation && now.Appends == known.Appends { // which is also where every table starts
		return nil
	}
	s.states.Store(name, now)
	encoded, _ := json.Marshal(now) // plain data, which cannot fail
	if err := s.files.Write(name+seenSuffix, encoded); err != nil {
		s.logger.Warn("the table's state is not kept, so the next run would not notice an older copy", "error", err)
	}
	return nil
}

// StaleCopyError reports an earlier state of a table after a later one. That happens
// by chance too, when two queries of one client pass each other.
type StaleCopyError struct{ error }

func (e *StaleCopyError) Unwrap() error { return e.error }

func (s state) String() string {
	return english.Plural(s.Generation, "compaction", "") + " and then " + english.Plural(s.Appends, "append", "")
}

// latest returns the later of the states in memory and in the files.
func (s *Store) latest(name string) (known state) {
	if data, err := s.files.Read(name + seenSuffix); err != nil || json.Unmarshal(data, &known) != nil || known.Appends < 0 {
		known = state{}
	}
	if held, ok := s.states.Load(name); ok {
		if held := held.(state); cmp.Or(held.Generation-known.Generation, held.Appends-known.Appends) > 0 {
			return held
		}
	}
	return known
}
