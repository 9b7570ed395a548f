package ownerkey

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Appended is the appended rows of an encrypted table, opened.
type Appended struct {
	Batches []*table.Table
	// Checksums has that of each batch's entry.
	Checksums [][]byte
}

// Rows returns the number of all the rows.
func (a *Appended) Rows() (rows int) {
	for _, batch := range a.Batches {
		rows += batch.Rows
	}
	return rows
}

// OpenLog opens the entries of a log, and widens the table's revealed schema to them.
// An entry opens only in its own table, and after the one that it was written after.
func OpenLog(key *Key, s *schema.Schema, log []byte) (*Appended, error) {
	a := &Appended{}
	for last := []byte(nil); len(log) > 0; {
		sealed, checksum, rest, err := batches.Cut(log)
		var plain []byte
		if err == nil {
			plain, err = key.Sealer(s.Salt).Open(Log, sealed, last)
		}
		var batch *table.Table
		if err == nil {
			batch, err = batches.Decode(s, plain)
		}
		if err != nil {
			return nil, fault.New(fault.ErrDamaged, "the rows of append number %d to %s are not its owner's: %w\n"+
				"hint: do not trust this copy of the table, or its server", len(a.Batches)+1, s.Name, err)
		}
		batches.Widen(s, batch)
		a.Batches, a.Checksums, last, log = append(a.Batches, batch), append(a.Checksums, checksum), checksum, rest
	}
	return a, nil
}
