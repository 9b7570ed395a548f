package server

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
)

// guard sets up the tokens and the quota of the options.
func (s *Server) guard() error {
	o := &s.options
	guarded := o.Token != "" || o.Tokens != nil
	switch q := o.Quota; {
	case q.Units < 0 || q.Period < 0 || (q.Units == 0) != (q.Period == 0):
		return fault.Usage("a quota needs a number and a period, both above 0\nhint: write it as in --quota 1000/1h")
	case q.Units > 0 && !guarded:
		return fault.Usage("--quota binds each token, and the server has none\nhint: give it tokens with --token-file")
	case !guarded:
		return nil
	}
	if o.Quota.Ledger == nil {
		o.Quota.Ledger = &access.MemoryLedger{}
	}
	tokens := map[string]string{}
	if o.Token != "" {
		if _, taken := o.Tokens[access.Unnamed]; taken {
			return fault.Usage("Token has the name %q, and so has one of Tokens", access.Unnamed)
		}
		tokens[access.Unnamed] = o.Token
	}
	maps.Copy(tokens, o.Tokens)
	return s.SetTokens(tokens)
}

// SetTokens replaces all the tokens, or after an error leaves them.
func (s *Server) SetTokens(byName map[string]string) error { return s.tokens.Set(byName) }

// Charge spends units of the quota of the request's token: one for a scan, and one
// for each key that is looked up. After an error the request must be refused.
// Answer calls it with a Job's units.
func (s *Server) Charge(ctx context.Context, units int) error {
	return s.options.Quota.Charge(ctx, units)
}

// refund undoes a Charge after that time, if the failure is that workers turned the query
// away or were not there. The client has learnt nothing then, and will ask again.
func (s *Server) refund(ctx context.Context, failure error, units int, after time.Time) {
	kinds := []error{api.ErrUnavailable, fault.ErrBusy, fault.ErrStale, fault.ErrUnknownKeys}
	if !slices.Contains(kinds, api.RefusalOf(failure).Kind) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second) // the ledger may be what is down
	defer cancel()
	_ = s.options.Quota.Refund(ctx, units, after) // else it stays spent
}
