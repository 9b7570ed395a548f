package watch

import (
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "modernc.org/sqlite"
)

func TestACommitShowsWhileItsWriterStaysOpen(t *testing.T) {
	for _, mode := range []string{"WAL", "DELETE"} {
		path := filepath.Join(t.TempDir(), "t.db")
		db, err := sql.Open("sqlite", path)
		require.NoError(t, err)
		defer db.Close()
		db.SetMaxOpenConns(1)
		run := func(script string) {
			_, err := db.Exec(script)
			require.NoError(t, err)
		}
		const commit = "INSERT INTO t VALUES (zeroblob(5000))"
		run("PRAGMA synchronous = OFF; PRAGMA journal_mode = " + mode + "; CREATE TABLE t (a)")
		f, now := New(path), time.Now()
		after := func(d time.Duration) Change {
			now = now.Add(d)
			return f.Poll(now, false)
		}
		assert.Equal(t, None, after(time.Hour), mode)
		run(commit)
		assert.Equal(t, []Change{None, Settled, None}, []Change{after(Interval), after(quiet), after(time.Hour)}, mode)

		for waited := Interval; waited < patience; waited += Interval {
			run(commit)
			assert.Equal(t, None, after(Interval), mode)
		}
		run(commit)
		assert.Equal(t, Settled, after(Interval), "a writer that never rests, in mode %s", mode)
		run(commit)
		assert.Equal(t, mode != "WAL", f.Changed(), "a reader of the log has a snapshot")
	}
}
