package client

import (
	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/gopdq/gopdq/internal/client/seek"
)

// lookup explains a query that goes through an index.
func (e *explanation) lookup(p *Prepared) {
	t, path := p.Table.Schema, p.Path
	name, pages := t.IndexName(path.Index.Columns), humanize.Comma(int64(path.Index.PageCount()))
	e.heading("The server learns")
	e.line("table", "%s", t.Name)
	e.line("index", "%s", name)
	if path.Fetch == seek.Some || t.TwoSided {
		fetched := path.Index.PageCount()
		if path.Fetch == seek.Some {
			fetched = path.Layout.Capacity()
		}
		e.line("size", "up to %s and %s, which follows from this shape:", english.Plural(path.Keys, "key", ""), english.Plural(fetched, "page", ""))
		e.line("", "%s", p.Shape.Where.Spell(t))
		if !p.Shape.Aggregate() {
			e.line("", "at most %d rows are wanted", p.Shape.MaxRows)
		}
	}
	e.heading("The server does not learn")
	e.line("constants", "their values, their lengths, or whether they occur")
	e.line("matches", "which pages are wanted, which rows match, or how many")
	e.line("the rest", "the columns, the other conditions and all arithmetic, which run in the client")
	if t.Encrypted != nil {
		e.line("the data", "the pages and the directory are sealed")
	}
	e.heading("The client sees, beyond its rows")
	e.beyondRows(path)

	e.heading("Plan")
	e.line("access", "index %s, %s pages of %s", name, pages, size(int64(path.Index.PageBytes)))
	switch path.Fetch {
	case seek.None:
		e.line("fetch", "no page: the directory has the answer")
		e.heading("Bytes")
	case seek.All:
		e.line("fetch", "every page, which takes fewer bytes than to fetch some privately")
		e.heading("Bytes")
		e.line("pages", "%s, once for each version of the table", size(path.Index.Pages.Bytes))
	case seek.Some:
		e.fetch(p.LookupRound())
	}
	e.line("directory", "%s, once for each version of the table", size(path.Index.Directory.Bytes))
	e.table(t)
}

func (e *explanation) beyondRows(path *seek.Path) {
	if path.Index.Oblivious != nil {
		e.line("two-sided", "for each key that it names, the number of its rows and all their returnable columns")
		e.line("", "nothing of any other key, and no row's place in the table")
		return
	}
	e.line("directory", "the start of the first key of each page, and the rows too long for a page")
	switch path.Fetch {
	case seek.Some:
		e.line("pages", "all the rows of the pages that it fetches, with their places in the table")
	case seek.All:
		e.line("pages", "all the rows of the table, with their places")
	}
}

// fetch explains the private fetching of pages.
func (e *explanation) fetch(r *Round) {
	e.line("fetch", "privately, on %s in %s", r.Header.Engine, describeRing(r.Keys.Big))
	e.line("security", "128 bits; a wrong page fails its seal")
	e.line("server", "about %v of one core with AVX-512 IFMA", roughly(r.Seconds))
	e.traffic("once for all lookups", r)
}
