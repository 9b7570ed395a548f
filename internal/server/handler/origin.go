package handler

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"
	"golang.org/x/net/idna"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Origins lists the sites whose pages may call the server, each as a browser
// spells it in the Origin header.
type Origins []string

// ParseOrigins checks and respells the sites that an owner names.
func ParseOrigins(sites []string) (Origins, error) {
	origins := make(Origins, len(sites))
	for i, site := range sites {
		origin, ok := originOf(site)
		if !ok {
			return nil, fault.Usage("--allow-origin %s does not name one site\n"+
				"hint: write its scheme, host and any port, with no path or *, as in https://app.example or http://localhost:5173", site)
		}
		origins[i] = origin
	}
	return origins, nil
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

func originOf(site string) (string, bool) {
	u, err := url.Parse(strings.TrimSuffix(site, "/"))
	if err != nil || u.Scheme == "" || u.Hostname() == "" || strings.Contains(u.Host, "*") || *u != (url.URL{Scheme: u.Scheme, Host: u.Host}) {
		return "", false
	}
	host, err := idna.ToASCII(strings.ToLower(u.Hostname()))
	port := strings.TrimSuffix(":"+u.Port(), ":")
	if port == defaultPorts[u.Scheme] {
		port = ""
	}
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	return u.Scheme + "://" + host + port, err == nil
}

func (o Origins) allow(origin string) bool { return slices.Contains(o, origin) }

// share lets the sites' pages read what next replies. It answers a browser's
// preflight requests itself, since they carry no token.
func (o Origins) share(next http.Handler) http.Handler {
	if len(o) == 0 {
		return next
	}
	return cors.New(cors.Options{
		AllowOriginFunc:     o.allow,
		AllowedHeaders:      []string{"*"},
		ExposedHeaders:      []string{"*"},
		AllowPrivateNetwork: true,
		MaxAge:              2 * 60 * 60,
	}).Handler(next)
}
