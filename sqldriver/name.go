package sqldriver

import (
	"errors"
	"log/slog"
	"net/url"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/base/fault"
)

// parse reads the name given to sql.Open. Its errors never quote the token.
func parse(name string) (*connector, error) {
	address, query, _ := strings.Cut(name, "?")
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return nil, fault.Usage("the URL's parameters are malformed\nhint: escape their values with url.QueryEscape")
	}
	o := client.Options{Logger: slog.Default()}
	c := &connector{}
	for parameter := range parameters {
		if err := set(&o, &c.defaults, parameter, parameters.Get(parameter)); err != nil {
			return nil, fault.Usage("the URL's parameter %s: %w", parameter, err)
		}
	}
	c.client, err = client.Connect(address, o)
	return c, err
}

func set(o *client.Options, q *client.Query, parameter, value string) (err error) {
	switch parameter {
	case "max_rows":
		q.MaxRows, err = strconv.Atoi(value)
	case "top":
		q.Top, err = strconv.ParseBool(value)
	case "token":
		o.Token = value
	case "key":
		o.Key, err = client.LoadKey(value)
	case "key_dir":
		o.KeyDir = value
	case "fresh_key":
		o.FreshKey, err = strconv.ParseBool(value)
	default:
		err = errors.New("there is no such parameter\nhint: use max_rows, top, token, key, key_dir or fresh_key")
	}
	return err
}
