package proxy

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/client/proxy/catalog"
	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// inert are the settings that drivers set or read, and that change nothing here.
var inert = map[string]string{
	"server_version": catalog.Version, "server_version_num": "140000", "server_encoding": "UTF8", "client_encoding": "UTF8",
	"datestyle": "ISO, MDY", "intervalstyle": "postgres", "timezone": "UTC", "integer_datetimes": "on",
	"standard_conforming_strings": "on", "is_superuser": "off", "session_authorization": "pdq", "application_name": "",
	"search_path": "public", "extra_float_digits": "1", "client_min_messages": "notice", "bytea_output": "hex",
	"transaction_isolation": "read committed", "default_transaction_isolation": "read committed",
	"transaction_read_only": "on", "default_transaction_read_only": "on", "default_transaction_deferrable": "off",
	"max_identifier_length": "63", "lock_timeout": "0", "idle_in_transaction_session_timeout": "0", "jit": "off",
}

// reported are the settings that a client is told when it connects.
var reported = strings.Fields("server_version server_encoding client_encoding DateStyle IntervalStyle TimeZone " +
	"integer_datetimes standard_conforming_strings is_superuser session_authorization application_name")

// settings holds a session's values by their names in lower case. Each layer hides
// those before it.
type settings struct {
	defaults                client.Query
	startup, session, local map[string]string
}

// effects is what the settings mean for a query.
type effects struct {
	query   client.Query
	timeout time.Duration
}

// apply checks a setting, and adds its effect.
func (e *effects) apply(name, value string) error {
	wrong := func(hint string) error {
		return dialect.Errorf(dialect.InvalidParameterValue, "%s cannot be %q\nhint: %s", name, value, hint)
	}
	var err error
	switch name {
	case "max_rows":
		e.query.MaxRows, err = strconv.Atoi(value)
		if err != nil || e.query.MaxRows < 1 || e.query.MaxRows > shape.MaxRows {
			return wrong("give a number from 1 to " + strconv.Itoa(shape.MaxRows))
		}
	case "scan", "top":
		on, ok := dialect.Truth(value)
		if !ok {
			return wrong("give on or off")
		}
		if name == "top" {
			e.query.Top = on
		} else {
			e.query.Scan = on
		}
	case "statement_timeout":
		if _, err := strconv.Atoi(value); err == nil {
			value += "ms"
		}
		if e.timeout, err = time.ParseDuration(strings.NewReplacer("min", "m", " ", "").Replace(value)); err != nil {
			return wrong("give milliseconds, or a time such as '30s'")
		}
	case "client_encoding": // SQL_ASCII asks for no conversion
		if !slices.Contains([]string{"utf8", "utf-8", "unicode", "sql_ascii"}, strings.ToLower(strings.Trim(value, "'"))) {
			return wrong("the proxy speaks only UTF8")
		}
	case "standard_conforming_strings":
		if on, _ := dialect.Truth(value); !on {
			return wrong("write E'...' for a text with escapes")
		}
	default:
		if _, ok := inert[name]; !ok && !strings.Contains(name, ".") {
			return errNoSetting(name)
		}
	}
	return nil
}

func errNoSetting(name string) error {
	return dialect.Errorf(dialect.UndefinedObject, "there is no setting %q\nhint: the proxy has max_rows, scan, top and statement_timeout", name)
}

func (s *settings) given() map[string]string {
	values := map[string]string{}
	for _, layer := range []map[string]string{s.startup, s.session, s.local} {
		maps.Copy(values, layer)
	}
	return values
}

func (s *settings) current() effects {
	e := effects{query: s.defaults}
	for name, value := range s.given() {
		_ = e.apply(name, value) // it was checked when it was set
	}
	return e
}

// all returns what SHOW says. The forms of text and dates stay, whatever was set.
func (s *settings) all() map[string]string {
	values := maps.Clone(inert)
	values["max_rows"] = strconv.Itoa(cmp.Or(s.defaults.MaxRows, bind.DefaultMaxRows))
	values["scan"], values["top"], values["statement_timeout"] = "off", "off", "0"
	maps.Copy(values, s.given())
	for _, name := range []string{"client_encoding", "datestyle", "timezone"} {
		values[name] = inert[name]
	}
	return values
}

// set gives a setting a value, or with nil the one that the session started with.
func (s *settings) set(name string, value *string, local bool) error {
	if value == nil {
		delete(s.local, name)
		delete(s.session, name)
		return nil
	}
	if err := new(effects).apply(name, *value); err != nil {
		return err
	}
	delete(s.local, name)
	layer := &s.session
	if local {
		layer = &s.local
	}
	if *layer == nil {
		*layer = map[string]string{}
	}
	(*layer)[name] = *value
	return nil
}

func (s *settings) reset() { s.session, s.local = nil, nil }

var option = regexp.MustCompile(`(?:-c\s*|--)([^\s=]+)=(\S*)`)

// start takes the settings among the parameters of a connection.
func (s *settings) start(parameters map[string]string) error {
	for _, match := range option.FindAllStringSubmatch(parameters["options"], -1) {
		parameters[strings.ReplaceAll(match[1], "-", "_")] = match[2]
	}
	for name, value := range parameters {
		if name == "user" || name == "database" || name == "options" {
			continue
		}
		if err := s.set(strings.ToLower(name), &value, false); err != nil {
			return err
		}
	}
	s.startup, s.session = s.session, nil
	return nil
}
