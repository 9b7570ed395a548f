package grid

import (
	"slices"
	"strconv"

	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// NameColumns names the unnamed after their place, and numbers the repeated. It
// drops the fields whose names are taken.
func (g *Grid) NameColumns() {
	var said report.Remarks
	owners := map[string]*Column{}
	for _, c := range slices.Backward(g.Columns) {
		owners[table.Fold(c.Name)] = c
	}
	tried := map[string]int{}
	for _, c := range g.Columns {
		base, why := c.Name, "numbered, since the name repeats"
		if base == "" {
			base, why = "column"+strconv.Itoa(c.position), "named by place, since the file gives no name"
		} else if owners[table.Fold(base)] == c {
			continue
		}
		key := table.Fold(base)
		c.Name = base
		for owners[table.Fold(c.Name)] != nil {
			c.Name = base + "_" + strconv.Itoa(tried[key]+2)
			tried[key]++
		}
		owners[table.Fold(c.Name)] = c
		said.Add(c.Name, "", "%s", why)
	}
	said.AddTo(&g.Report)
	g.Fields = slices.DeleteFunc(g.Fields, func(c *Column) bool {
		taken := owners[table.Fold(c.Name)] != nil
		owners[table.Fold(c.Name)] = c
		return taken
	})
}

// IndexOfName returns the place of a name among names, in any letter case, or -1.
func IndexOfName(names []string, name string) int {
	return slices.IndexFunc(names, func(s string) bool { return table.Fold(s) == table.Fold(name) })
}

// NamedSheet returns the place among names of the one that --sheet gives.
func NamedSheet(names []string, sheet string) (int, error) {
	if i := IndexOfName(names, sheet); i >= 0 {
		return i, nil
	}
	return 0, report.BadOption("--sheet", sheet, "the file holds "+report.Listed(names, 20))
}
