// Package access knows who may ask a server, and how much.
package access

import (
	"context"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Unnamed is the name of a token that was given none.
const Unnamed = "default"

// Tokens are the bearer tokens that a server takes. The zero Tokens ask for none.
type Tokens struct {
	// names is by digest, so that the time of a search tells nothing of a token.
	names atomic.Pointer[map[[sha256.Size]byte]string]
}

// Set replaces the tokens, given by name, or after an error leaves them. From then
// on one is required, even if there is none.
func (t *Tokens) Set(byName map[string]string) error {
	names := map[[sha256.Size]byte]string{}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		token := byName[name]
		if name == "" || token == "" {
			return fault.Usage("a token or its name is empty")
		}
		if err := api.CheckToken(token); err != nil {
			return err
		}
		digest := sha256.Sum256([]byte(token))
		if _, taken := names[digest]; taken {
			return fault.Usage("two names have the same token\nhint: give each name its own, after it on its line")
		}
		names[digest] = name
	}
	t.names.Store(&names)
	return nil
}

// Required reports whether requests need a token.
func (t *Tokens) Required() bool { return t != nil && t.names.Load() != nil }

// Name returns the name of a token, where tokens are Required.
func (t *Tokens) Name(token string) (name string, ok bool) {
	name, ok = (*t.names.Load())[sha256.Sum256([]byte(token))]
	return name, ok
}

// ParseTokens reads a token file: a token alone, or lines of a name and a token,
// with comments from a word that starts with #. An error quotes nothing of it.
func ParseTokens(text string) (map[string]string, error) {
	if words := strings.Fields(text); len(words) == 1 && words[0] != "#" {
		return map[string]string{Unnamed: words[0]}, nil
	}
	tokens := map[string]string{}
	for i, line := range strings.Split(text, "\n") {
		words := strings.Fields(line)
		if at := slices.IndexFunc(words, func(word string) bool { return word[0] == '#' }); at >= 0 {
			words = words[:at]
		}
		switch {
		case len(words) == 0:
			continue
		case len(words) != 2:
			return nil, fault.Usage("line %d is not a name and a token\nhint: write each as in: alice 5f2b9c0e7d41a836", i+1)
		case tokens[words[0]] != "":
			return nil, fault.Usage("line %d repeats a name\nhint: give each token its own", i+1)
		}
		tokens[words[0]] = words[1]
	}
	return tokens, nil
}

type callerKey struct{}

// WithCaller notes the name of a request's token.
func WithCaller(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, callerKey{}, name)
}

// Caller returns the name of a request's token, or "" if it needed none.
func Caller(ctx context.Context) string {
	name, _ := ctx.Value(callerKey{}).(string)
	return name
}
