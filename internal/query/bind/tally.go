package bind

import (
	"bytes"
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Groups collects what is known of a query's groups: from rows in the clear, from a
// server's totals, or from both. [Query.Finish] makes the result of it.
type Groups struct {
	*Grouping
	list  []*group
	byKey map[string]*group
}

type group struct {
	keys   []value.Value
	rows   int64
	totals []tally
	sets   []values
}

// tally is a count and a sum. The sum is nil while nothing has been added.
type tally struct {
	count int64
	sum   *big.Rat
}

func (t *tally) add(count int64, sum value.Value) {
	t.count += count
	if sum.IsNumber() {
		t.sum = new(big.Rat).Add(cmp.Or(t.sum, new(big.Rat)), sum.Num)
	}
}

// NewGroups returns the groups of no rows.
func (g *Grouping) NewGroups() *Groups {
	groups := &Groups{Grouping: g, byKey: map[string]*group{}}
	if len(g.Keys) == 0 {
		groups.find(nil)
	}
	return groups
}

// find returns the group of some keys. Where keys that differ compare as equal, the
// least stands for them, so that the order in which they come does not show.
func (g *Groups) find(keys []value.Value) *group {
	var identity []byte
	for i, key := range g.Keys {
		identity = key.AppendIdentity(identity, keys[i])
	}
	found := g.byKey[string(identity)]
	if found == nil {
		found = &group{keys: keys, totals: make([]tally, len(g.Totals)), sets: make([]values, len(g.Sets))}
		g.byKey[string(identity)], g.list = found, append(g.list, found)
	} else if !g.inTurn && slices.CompareFunc(keys, found.keys, value.Compare) < 0 {
		found.keys = keys
	}
	return found
}

// AddTotals adds rows with these keys, as a server has summed them: their number, and
// then each total's count and sum. Those may be left out.
func (g *Groups) AddTotals(keys, totals []value.Value) {
	to := g.find(keys)
	to.rows += totals[0].Num.Num().Int64()
	for i := range len(totals) / 2 {
		to.totals[i].add(totals[1+2*i].Num.Num().Int64(), totals[2+2*i])
	}
}

// AddValues tells a Set that count rows have these values of the keys and then of its By.
func (g *Groups) AddValues(set int, cells []value.Value, count int64) (err error) {
	s, keys, by := g.Sets[set], cells[:len(g.Keys)], cells[len(g.Keys):]
	v := by[0]
	if s.By[0].Node != s.of {
		v, err = s.of.Eval(func(column int) value.Value {
			return by[slices.IndexFunc(s.By, func(p Public) bool { return p.Column == column })]
		})
	}
	g.find(keys).sets[set].add(v, count)
	return fault.As(fault.ErrQuery, err)
}

// addRow adds a matching row, of which [Query.Inputs] are known.
func (g *Groups) addRow(row expr.Row) error {
	nodes := g.nodes()
	cells := make([]value.Value, len(nodes))
	for i, n := range nodes {
		var err error
		cells[i], err = n.Eval(row)
		if err == nil && i < len(g.Totals) && g.Totals[i].Sum {
			cells[i], err = expr.Finite(cells[i])
		}
		if err != nil {
			return fault.As(fault.ErrQuery, err)
		}
	}
	summands, cells := cells[:len(g.Totals)], cells[len(g.Totals):]
	to := g.find(cells[:len(g.Keys)])
	to.rows++
	for i, v := range summands {
		if !v.IsNull() {
			to.totals[i].add(1, v)
		}
	}
	for i, v := range cells[len(g.Keys):] {
		to.sets[i].add(v, 1)
	}
	return nil
}

// rows returns each group's results, in the order of the keys.
func (g *Groups) rows() ([]expr.Row, error) {
	order := map[*group][]byte{}
	for identity, of := range g.byKey {
		for i, key := range g.Keys {
			order[of] = expr.Order{Node: key.Node}.Append(order[of], of.keys[i])
		}
		order[of] = append(order[of], identity...)
	}
	if !g.inTurn {
		slices.SortFunc(g.list, func(a, b *group) int { return bytes.Compare(order[a], order[b]) })
	}
	rows := make([]expr.Row, len(g.list))
	for i, of := range g.list {
		results := make([]value.Value, len(g.results))
		for j, result := range g.results {
			var err error
			if results[j], err = result(of); err != nil {
				return nil, fault.As(fault.ErrQuery, err)
			}
		}
		rows[i] = func(column int) value.Value { return results[-1-column] }
	}
	return rows, nil
}

// values counts the rows that have each value, by its encoding. NULL is not among them.
type values map[string]counted

type counted struct {
	value.Value
	rows int64
}

func (s *values) add(v value.Value, rows int64) {
	if v.IsNull() {
		return
	}
	if *s == nil {
		*s = values{}
	}
	key := v.Encode()
	(*s)[key] = counted{v, (*s)[key].rows + rows}
}

// sorted returns the values in an order that does not depend on how they came.
func (s values) sorted() (all []counted) {
	for _, key := range slices.Sorted(maps.Keys(s)) {
		all = append(all, s[key])
	}
	return all
}

// extreme returns the least or the greatest value of n. Of those that compare as
// equal, it takes the one that is so as plain text.
func (s values) extreme(n *expr.Node, greatest bool) (best value.Value) {
	var least []byte
	for _, v := range s.sorted() {
		key := expr.Order{Node: n, Descending: greatest}.Append(nil, v.Value)
		key = expr.Order{Node: zero.Node, Descending: greatest}.Append(key, v.Value)
		if least == nil || bytes.Compare(key, least) < 0 {
			best, least = v.Value, key
		}
	}
	return best
}

// tally counts and perhaps sums the values of n, each once or for all its rows.
func (s values) tally(n *expr.Node, distinct, summed bool) (t tally, err error) {
	seen := map[string]bool{}
	for _, v := range s.sorted() {
		if distinct {
			identity := string(n.AppendIdentity(nil, v.Value))
			if seen[identity] {
				continue
			}
			seen[identity], v.rows = true, 1
		}
		var sum value.Value
		if summed {
			sum, err = expr.Must("*", expr.Must("number", expr.Constant(v.Value)), expr.Constant(value.Int(v.rows))).Eval(nil)
		}
		if err != nil {
			return t, err
		}
		t.add(v.rows, sum)
	}
	return t, nil
}
