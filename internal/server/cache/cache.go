// Package cache keeps prepared plaintexts within a memory budget.
package cache

import (
	"container/list"
	"math"
	"strings"
	"sync"

	"github.com/gopdq/gopdq/internal/he"
)

// Cache is safe for concurrent use.
//
// A query scans its plaintexts once, in the same order each time, so plain LRU
// would lose every one just before its reuse when they do not all fit. Here a
// query evicts only what has gone unused since it began.
type Cache struct {
	mu           sync.Mutex
	budget, used int64
	clock        uint64
	entries      map[key]*list.Element
	order        list.List // of *entry, most recent first
	pacing
}

// key's item is a comparable struct, of a type of the caller's own.
type key struct {
	scope string
	item  any
}

type entry struct {
	key     key
	values  []he.Plaintext
	bytes   int64
	lastUse uint64
	users   int
	paced   bool
}

// New returns a cache that holds up to budget bytes.
func New(budget int64) *Cache {
	return &Cache{budget: budget, entries: map[key]*list.Element{}, pacing: pacing{PacedBytes: math.MaxInt64}}
}

// Used returns the bytes held.
func (c *Cache) Used() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.used
}

// Resize sets the budget, and evicts what exceeds it and is not in use.
func (c *Cache) Resize(budget int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.budget = budget
	c.evict(0, c.clock+1)
}

// Forget evicts the idle entries of every scope that starts with the prefix.
func (c *Cache) Forget(prefix string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for k, element := range c.entries {
		if strings.HasPrefix(k.scope, prefix) {
			c.dropIfIdle(element)
		}
	}
}

// View is one query's use of a Cache. The zero View keeps nothing.
type View struct {
	cache *Cache
	scope string
	start uint64
	// allowance, if not nil, is the bytes that it may still add.
	allowance *int64
}

// View begins a query. The scope names all that its items' values depend on.
func (c *Cache) View(scope string) View {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clock++
	return View{cache: c, scope: scope, start: c.clock}
}

// Get returns an item's plaintexts, of that many bytes, and builds them if they
// are not held. The caller calls release when it is done with them.
func Get[K comparable](v View, item K, bytes int64, build func() ([]he.Plaintext, error)) (values []he.Plaintext, release func(), err error) {
	k := key{v.scope, item}
	e := v.find(k)
	if e == nil {
		values, err = build()
		if err != nil {
			return nil, nil, err
		}
		e = v.admit(k, values, bytes)
		if e == nil {
			return values, func() { he.Free(values...) }, nil
		}
	}
	return e.values, func() {
		v.cache.mu.Lock()
		defer v.cache.mu.Unlock()
		e.users--
		v.cache.evict(0, v.cache.clock+1) // the budget may have shrunk meanwhile
	}, nil
}

func (v View) find(k key) *entry {
	c := v.cache
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.entries[k]
	if element == nil {
		return nil
	}
	c.order.MoveToFront(element)
	e := element.Value.(*entry)
	e.lastUse = c.clock
	e.users++
	return e
}

func (v View) admit(k key, values []he.Plaintext, bytes int64) *entry {
	c := v.cache
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries[k] != nil || bytes > c.budget || !v.allows(bytes) || !c.evict(bytes, v.start) {
		return nil
	}
	e := &entry{key: k, values: values, bytes: bytes, lastUse: c.clock, users: 1, paced: v.allowance != nil}
	if e.paced {
		*v.allowance, c.paced = *v.allowance-bytes, c.paced+bytes
	}
	c.entries[k] = c.order.PushFront(e)
	c.used += bytes
	return e
}

// evict makes room among the idle entries last used before the given time.
func (c *Cache) evict(room int64, before uint64) bool {
	for element := c.order.Back(); element != nil && c.used+room > c.budget; {
		e, newer := element.Value.(*entry), element.Prev()
		if e.lastUse >= before {
			break
		}
		c.dropIfIdle(element)
		element = newer
	}
	return c.used+room <= c.budget
}

func (c *Cache) dropIfIdle(element *list.Element) {
	if e := element.Value.(*entry); e.users == 0 {
		c.order.Remove(element)
		delete(c.entries, e.key)
		c.used -= e.bytes
		if e.paced {
			c.paced -= e.bytes
		}
		he.Free(e.values...)
	}
}
