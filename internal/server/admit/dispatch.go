package admit

import (
	"slices"
	"time"
)

// dispatch grants what can be granted, oldest first, and returns those tickets.
//
// Queries run in their order, and uploads start in theirs. No upload passes a
// query that is short of memory. Other claims pass freely: they are small, and
// those who make them are on their way to using a key set that blocks the rest.
func (p *Pool[K]) dispatch() (granted []*Ticket[K]) {
	for t := p.grantNext(); t != nil; t = p.grantNext() { // a claim that shrinks may let an older one in
		granted = append(granted, t)
	}
	if !slices.ContainsFunc(p.tickets, func(t *Ticket[K]) bool { return t.wants == nil }) {
		return p.unjam()
	}
	return granted
}

func (p *Pool[K]) grantNext() *Ticket[K] {
	var blocked [purposes]bool
	blocked[running] = p.usage().Running >= p.limits.Running
	for _, t := range p.tickets {
		if t.wants == nil || blocked[t.wants.purpose] {
			continue
		}
		if p.grant(t, false) {
			return t
		}
		if purpose := t.wants.purpose; purpose != holding {
			blocked[purpose], blocked[uploading] = true, true
		}
	}
	return nil
}

// unjam acts when every ticket waits, so that none would ever free anything. The
// oldest query takes the room of new key sets. If that is too little, the
// youngest request is turned away, and its leaving brings the next dispatch.
func (p *Pool[K]) unjam() []*Ticket[K] {
	i := slices.IndexFunc(p.tickets, func(t *Ticket[K]) bool { return t.wants.purpose != uploading })
	if i < 0 {
		return nil // uploads wait for a grace to end
	}
	oldest := p.tickets[i]
	if p.grant(oldest, true) {
		return []*Ticket[K]{oldest}
	}
	loser := oldest
	for _, t := range p.tickets {
		if t != oldest {
			loser = t
		}
	}
	loser.wants = nil
	loser.verdict <- errBusy
	return nil
}

// grant gives a ticket what it wants if evicting idle key sets makes room for it.
// Key sets take at most half of the budget, unless there is just one, so that
// their queries have room to run.
func (p *Pool[K]) grant(t *Ticket[K], evictFresh bool) bool {
	u, want := p.usage(), *t.wants
	others, arriving, uploads := u.RequestBytes-t.has.bytes, int64(0), 0
	for _, other := range p.tickets {
		if other != t && other.has.purpose == uploading {
			arriving, uploads = arriving+other.has.bytes, uploads+1
		}
	}
	fits := func() bool {
		sets := u.KeySets + uploads
		return want.bytes <= p.Spare()-others-u.KeyBytes && (want.purpose != uploading || sets == 0 ||
			sets < p.limits.KeySets && want.bytes <= p.Spare()/2-u.KeyBytes-arriving)
	}
	var victims []*keySet[K]
	now := time.Now()
	for _, fresh := range []bool{false, true} {
		for _, set := range p.sets {
			if !fits() && now.Before(set.fresh) == fresh && (evictFresh || !fresh) && !p.pinned(set) {
				victims, u.KeyBytes, u.KeySets = append(victims, set), u.KeyBytes-set.bytes, u.KeySets-1
			}
		}
	}
	if !fits() {
		return false
	}
	p.sets = slices.DeleteFunc(p.sets, func(set *keySet[K]) bool { return slices.Contains(victims, set) })
	for _, set := range victims {
		p.evictions++
		p.evicted(set.value)
	}
	t.has, t.wants = want, nil
	return true
}

func (p *Pool[K]) pinned(set *keySet[K]) bool {
	return slices.ContainsFunc(p.tickets, func(t *Ticket[K]) bool { return t.keys == set })
}
