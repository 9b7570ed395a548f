package owner

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Design is what an owner asks of an encrypted table.
type Design struct {
	Engine  he.Engine
	Indexes []string
	// Search lists the columns that scans may compare. Nil means all in a table without
	// indexes, and no scans in one with them.
	Search  table.Names
	Threads int
	// lineage is that of the table that this one replaces, or nil.
	lineage *schema.Lineage
}

func (d Design) scans() bool { return len(d.Indexes) == 0 || len(d.Search) > 0 }

// format is 0, for format 1, wherever that will do: every release reads it.
func (d Design) format() int {
	if len(d.Indexes) == 0 && d.lineage == nil {
		return 0
	}
	return 2
}

// maxBox bounds what a client must download, below what it is willing to.
const maxBox = 128_000_000

// Draft is an encrypted table that is ready to be written.
type Draft struct {
	public  *schema.Schema
	sealer  ownerkey.Sealer
	indexes []*index.Built
	threads int
	// table and secret are for the ciphertexts of scans.
	table  *features.Table
	secret he.Secret
}

// NewDraft builds a table's indexes, and chooses the ring and the secrets of its scans.
func NewDraft(ctx context.Context, key *ownerkey.Key, t *table.Table, design Design) (*Draft, error) {
	if err := design.Search.Check(t); err != nil {
		return nil, err
	}
	offered := design.offer(t)
	s, own, err := design.describe(t, offered)
	if err != nil {
		return nil, err
	}
	d := &Draft{sealer: key.Sealer(s.Salt), threads: design.Threads}
	if err := d.buildIndexes(ctx, s, offered, design.Indexes); err != nil {
		return nil, err
	}
	s.Name = "" // the file's own name will be the table's
	if err := s.Validate(true); err != nil {
		return nil, err
	}
	if d.public, err = ownerkey.Conceal(key, s, own); err != nil {
		return nil, err
	}
	if len(d.public.Encrypted.Box) > maxBox || !wire.Fits(wire.Table, d.public) {
		return nil, fmt.Errorf("the distinct values of the searchable columns take more than %d MB, which every client would download\n"+
			"hint: name only the columns that conditions need with --search, or use --index", maxBox/1_000_000)
	}
	if design.scans() {
		d.table = features.New(s, offered)
		d.secret, err = own.In(design.Engine, s.Encrypted.Ring)
	}
	return d, err
}

// offer returns the table with the nested fields and derived columns that it is stored with.
func (d Design) offer(t *table.Table) *table.Table {
	var indexed table.Names
	for _, definition := range d.Indexes {
		indexed = append(append(indexed, definition), index.Names(definition)...)
	}
	return value.Offered(t, func(name string, role table.Role) bool {
		if role == table.Field { // the server will see its name, which comes from the cells
			return d.Search.Has(t, name) || indexed.Has(t, name) || d.lineage != nil
		}
		return len(d.Indexes) > 0 || role == table.Key && d.Search.Allow(t, name)
	})
}

// describe returns the schema, with all that the box will hide, and the secrets of scans.
func (d Design) describe(t, offered *table.Table) (s *schema.Schema, own secrets.Secrets, err error) {
	if d.scans() {
		s = schema.DescribeEncrypted(offered, d.Engine.Name(), func(column int) bool { return d.Search.Allow(t, offered.Columns[column].Name) })
		if s.Encrypted, err = plan.Encryption(s); err != nil {
			return nil, nil, err
		}
		own, err = secrets.New(d.Engine, plan.Rings(s.Encrypted))
	} else {
		s = schema.Describe(offered, d.Engine.Name(), schema.Policy{Search: func(string) bool { return false }, Return: func(string) bool { return true }})
		s.Encrypted = &schema.Encryption{}
	}
	s.Name, s.Encrypted.Format = t.Name, d.format()
	if d.lineage != nil {
		s.Encrypted.Lineage = schema.Lineage{Origin: d.lineage.Origin, Generation: d.lineage.Generation + 1}
	} else if d.format() != 0 {
		s.Encrypted.Lineage.Origin = s.Salt
	}
	return s, own, err
}

func (d *Draft) buildIndexes(ctx context.Context, s *schema.Schema, t *table.Table, definitions []string) error {
	if len(definitions) > schema.MaxIndexes {
		return fault.Usage("there are more than %d indexes", schema.MaxIndexes)
	}
	for _, definition := range definitions {
		key, err := index.Resolve(s, definition)
		if err != nil {
			return err
		}
		if key == nil {
			return index.ErrNoColumn(definition, s)
		}
		if slices.ContainsFunc(s.Indexes, func(x schema.Index) bool { return slices.Equal(x.Columns, key) }) {
			continue
		}
		number := len(s.Indexes)
		built, err := index.Job{
			Schema: s, Table: t, Key: key, Seal: d.sealer.Pages(number), Threads: d.threads,
			Admit: func(int64) error { return nil }, Done: func(float64) {},
		}.Build(ctx)
		if err != nil {
			return err
		}
		built.DirectoryData = d.sealer.SealDirectory(built.DirectoryData, number)
		built.Directory = schema.BlobOf(built.DirectoryData)
		d.indexes, s.Indexes = append(d.indexes, built), append(s.Indexes, built.Index)
	}
	return nil
}

// Writer returns what writes the file, for package atomicfile. progress, if not nil, hears
// its size before anything is written, and then the bytes written so far.
func (d *Draft) Writer(ctx context.Context, progress func(written, size int64)) func(io.Writer) error {
	var written int64
	size := d.Size()
	done := func(bytes int64) {
		written += bytes
		if progress != nil {
			progress(written, size)
		}
	}
	return func(w io.Writer) error {
		done(0)
		return d.Write(ctx, w, done)
	}
}
