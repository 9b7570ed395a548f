package cache

// Memory that a process touches for the first time costs more than making a plaintext
// again, and a scan can fill gigabytes. So the first scan of a scope keeps nothing, in case
// it is the only one, and each later one adds paceBytes. None is then much slower than the last.
const (
	paceBytes = 192 << 20
	// maxScopes bounds those that are remembered, since clients choose the rings.
	maxScopes = 1024
)

type pacing struct {
	// PacedBytes bounds what all paced views keep together. Set it before the first.
	PacedBytes int64
	paced      int64
	seen       map[string]bool
}

// Paced is View for a scan.
func (c *Cache) Paced(scope string) View {
	v := c.View(scope)
	c.mu.Lock()
	defer c.mu.Unlock()
	v.allowance = new(int64)
	if c.seen[scope] {
		*v.allowance = paceBytes
	} else if c.seen == nil || len(c.seen) == maxScopes {
		c.seen = map[string]bool{}
	}
	c.seen[scope] = true
	return v
}

// allows reports whether the view may add an item, and makes room among the paced ones.
// The last item may overdraw the allowance, so that one of any size gets in.
func (v View) allows(bytes int64) bool {
	if v.allowance == nil {
		return true
	}
	c := v.cache
	if *v.allowance <= 0 {
		return false
	}
	for element := c.order.Back(); element != nil && bytes > c.PacedBytes-c.paced; {
		e, newer := element.Value.(*entry), element.Prev()
		if e.lastUse >= v.start {
			break
		}
		if e.paced {
			c.dropIfIdle(element)
		}
		element = newer
	}
	return bytes <= c.PacedBytes-c.paced
}
