package owner

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/batches"
)

// disk is a file that takes so many steps, a byte or a call each, and then fails. If it
// is dead it takes no more, as after a kill.
type disk struct {
	data  []byte
	steps int
	dead  bool
}

var errFull = errors.New("the disk is full")

func (d *disk) step() error {
	d.steps--
	if d.steps == -1 || d.steps < 0 && d.dead {
		return errFull
	}
	return nil
}

func (d *disk) Sync() error { return d.step() }

func (d *disk) Truncate(size int64) error {
	err := d.step()
	if err == nil {
		d.data = d.data[:size]
	}
	return err
}

func (d *disk) WriteAt(data []byte, at int64) (int, error) {
	for i, b := range data {
		if err := d.step(); err != nil {
			return i, err
		}
		d.data = append(d.data[:at+int64(i)], b)
	}
	return len(data), nil
}

func TestAnEntryCountsWhollyOrNotAtAll(t *testing.T) {
	body, checksum := batches.Entry([]byte("the new rows"))
	torn, _ := batches.Entry(bytes.Repeat([]byte("unfinished"), 9))
	for _, dead := range []bool{true, false} {
		for steps, finished := 0, false; !finished; steps++ {
			d := &disk{append([]byte("old"), torn...), steps, dead}
			finished = writeEntry(d, 3, body, checksum) == nil
			length, err := batches.Next(bytes.NewReader(d.data), 3, int64(len(d.data)))
			require.NoError(t, err, "after %d steps", steps)
			if length > 0 || finished {
				require.Equal(t, slices.Concat([]byte("old"), body, checksum), d.data)
			}
			if !dead && !finished {
				assert.Equal(t, "old", string(d.data), "a failed append leaves something")
			}
		}
	}
}
