package proxy

import (
	"context"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

// command is a statement that changes only its session.
type command struct {
	tag    string
	effect func() error // or nil
}

func (command) describe(context.Context) (description, error) { return description{}, nil }

func (c command) run(context.Context, []any) (*result, error) {
	if c.effect == nil {
		return &result{tag: c.tag}, nil
	}
	return &result{tag: c.tag}, c.effect()
}

func infallible(effect func()) func() error {
	return func() error {
		effect()
		return nil
	}
}

var writes = strings.Fields("insert update delete merge truncate create alter drop grant revoke comment vacuum")

// command returns nil for a statement that is none.
func (s *session) command(t dialect.Statement) (statement, error) {
	if t[0].Kind != dialect.Word {
		return nil, nil
	}
	verb, last := t[0].Value, t[len(t)-1]
	tag := strings.ToUpper(verb)
	finish := infallible(func() {
		s.inTransaction, s.settings.local = s.inTransaction && t.Has(len(t)-2, "and", "chain"), nil
	})
	switch verb {
	case "begin", "start":
		return command{"BEGIN", infallible(func() { s.inTransaction = true })}, nil
	case "commit", "end":
		return command{"COMMIT", finish}, nil
	case "rollback", "abort":
		if t.Has(1, "to") || t.Has(2, "to") {
			return command{tag: "ROLLBACK"}, nil
		}
		return command{"ROLLBACK", finish}, nil
	case "savepoint", "release", "unlisten", "close":
		return command{tag: tag}, nil
	case "deallocate":
		if t.Has(len(t)-1, "all") {
			return command{"DEALLOCATE ALL", infallible(func() { clear(s.statements) })}, nil
		}
		return command{tag, infallible(func() { delete(s.statements, last.Value) })}, nil
	case "discard":
		if t.Has(1, "all") {
			return command{"DISCARD ALL", infallible(func() { clear(s.statements); s.settings.reset() })}, nil
		}
		return command{tag: tag}, nil
	case "reset":
		if t.Has(1, "all") {
			return command{tag, infallible(s.settings.reset)}, nil
		}
		return command{tag, func() error { return s.settings.set(settingName(t[1:]), nil, false) }}, nil
	case "set":
		return s.set(t[1:])
	case "show":
		return show{s, settingName(t[1:])}, nil
	}
	if slices.Contains(writes, verb) {
		return nil, dialect.Errorf(dialect.ReadOnly, "%s is not supported, since a pdq server only answers SELECT", tag)
	}
	return nil, nil
}

// phrases are the standard's names of settings.
var phrases = map[string]string{"time zone": "timezone", "transaction isolation level": "transaction_isolation", "names": "client_encoding", "schema": "search_path"}

func settingName(t dialect.Statement) string {
	name := strings.ToLower(strings.ReplaceAll(t.String(), `"`, ""))
	if own, ok := phrases[name]; ok {
		return own
	}
	return name
}

// set reads what follows SET.
func (s *session) set(t dialect.Statement) (statement, error) {
	local := t.Has(0, "local")
	if local || t.Has(0, "session") {
		t = t[1:]
	}
	if t.Has(0, "transaction") || t.Has(0, "characteristics") {
		return command{tag: "SET"}, nil
	}
	end := slices.IndexFunc(t, func(token dialect.Token) bool { return token.Text == "=" || strings.EqualFold(token.Text, "to") })
	start := end + 1
	if end < 0 { // as in SET TIME ZONE 'UTC'
		end, start = len(t)-1, len(t)-1
	}
	if end < 1 || start == len(t) || t[start].Kind == dialect.Param {
		return nil, dialect.Errorf(dialect.SyntaxError, "SET takes a name and a constant\nhint: write it as in SET max_rows = 1024")
	}
	value := new(t[start:].String())
	if t.Has(start, "default") {
		value = nil
	} else if start == len(t)-1 {
		value = &t[start].Value
	}
	return command{"SET", func() error { return s.settings.set(settingName(t[:end]), value, local) }}, nil
}

// show is SHOW.
type show struct {
	*session
	name string
}

func (q show) describe(ctx context.Context) (description, error) {
	r, err := q.run(ctx, nil)
	if err != nil {
		return description{}, err
	}
	return description{columns: r.columns}, nil
}

func (q show) run(context.Context, []any) (*result, error) {
	value, ok := q.settings.all()[q.name]
	if !ok {
		return nil, errNoSetting(q.name)
	}
	return &result{columns{[]string{q.name}, []string{"text"}}, [][]any{{value}}, "SHOW"}, nil
}
