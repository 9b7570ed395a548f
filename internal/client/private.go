package client

import (
	"errors"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// A server sees when each request comes and when each connection closes. So the
// work on constants and on answers, whose time depends on them, runs either
// behind a veil or after the last request, with every connection closed.

// hangUp closes the connections, once. A second time, after decrypting, it would close
// those of the client's other calls, and so tell the server when this one was done.
func (c *call) hangUp() {
	if !c.hungUp {
		c.server.HangUp()
	}
	c.hungUp = true
}

// last reads the answer of a call's last round. Where nothing was encrypted, the
// answer is the zero one. If an earlier round failed, that is the result.
func (c *call) last(a answer, read func() error) error {
	c.hangUp()
	if c.failure == nil {
		c.failure = read()
		if errors.Is(c.failure, fault.ErrDamaged) && a.secrets != nil {
			c.spoiled = append(c.spoiled, a.keys)
		}
	}
	return c.failure
}

// between reads an answer on which the next round depends, behind a veil. It
// returns no error: after a failure the caller sends the next round all the same,
// with whatever constants it has, and last reports it.
func (c *call) between(a answer, allowance time.Duration, read func() error) {
	start := time.Now()
	_ = c.last(a, read) // kept in c.failure
	c.veil(start, allowance)
	c.hungUp = false
}

// veil hides how long the work since start took, by waiting until an allowance has
// passed that follows from the shape alone. Work that overruns gets twice the
// allowance, or four times, so that only this much shows.
func (c *Client) veil(start time.Time, allowance time.Duration) {
	if c.url == "" { // a server in this process is nobody else
		return
	}
	for allowance = max(allowance, leastAllowance); allowance < time.Since(start); {
		allowance *= 2
	}
	// A sleep lasts whole milliseconds, and so shows when it began. The end is spun.
	const spun, maxTurns = 1500 * time.Microsecond, 1 << 18
	end := start.Add(allowance)
	time.Sleep(time.Until(end) - spun)
	for turn := 0; turn < maxTurns && time.Until(end) > 0; turn++ { //nolint:revive // it only waits
	}
	time.Sleep(time.Until(end))
}

const leastAllowance, bindConstant = 500 * time.Microsecond, 4 * time.Microsecond

// bindAllowance is several times what it takes to convert a condition's constants.
func bindAllowance(where *shape.Condition) time.Duration {
	allowance := leastAllowance
	for _, leaf := range where.Leaves() {
		allowance += bindConstant * time.Duration(2+leaf.Size)
	}
	return allowance
}

// rehearse returns an allowance for some work on this machine, from the time of
// the same work on made-up values.
func (c *Client) rehearse(work func()) time.Duration {
	if c.url == "" {
		return 0
	}
	start := time.Now()
	work()
	return leastAllowance + 3*time.Since(start)
}
