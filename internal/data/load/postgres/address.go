package postgres

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

var (
	scheme = regexp.MustCompile(`(?i)^postgres(ql)?://`)
	// likeURL also takes one that is mistyped, or meant for another program.
	likeURL = regexp.MustCompile(`(?is)^(.*?postgres[\w+]*:/+)(.*)`)
	setting = regexp.MustCompile(`(?is)(password\s*=).*`)
	// sound is a URL's rest in which only the second group can be a password.
	sound = regexp.MustCompile(`^(?:([^:@/?#]*)(:[^@/?#]*)?@)?((?:[\w.%-]*|\[[\w:.%]*\])(?::\d+)?(?:[/?][^@]*)?)$`)
)

// IsURL reports whether a source names a database and not a file.
func IsURL(source string) bool { return scheme.MatchString(source) }

// Redact returns a source's name without any password, even if it is malformed.
func Redact(source string) string {
	if url := likeURL.FindStringSubmatch(source); url != nil {
		switch parts := sound.FindStringSubmatch(url[2]); {
		case parts == nil:
			return url[1] + "..."
		case parts[2] != "":
			source = url[1] + parts[1] + ":***@" + parts[3]
		}
	}
	return setting.ReplaceAllString(source, "$1***")
}

// errURL quotes nothing, since a URL that is misread may have its password anywhere.
var errURL = errors.New("the database's URL, or a file or variable that completes it, cannot be read\n" +
	"hint: write postgres://USER@HOST:PORT/DATABASE, with the password in PGPASSWORD or ~/.pgpass; in a URL, write @ as %40, / as %2F, ? as %3F and # as %23")

// parse refuses a URL whose password could be taken for a host or a database, which
// errors name.
func parse(url string) (*pgconn.Config, error) {
	rest := url[len(scheme.FindString(url)):]
	if at := strings.LastIndexByte(rest, '@'); at >= 0 && strings.ContainsAny(rest[:at], "@/?#") {
		return nil, errURL
	}
	config, err := pgconn.ParseConfig("postgres://" + rest)
	if err != nil {
		return nil, errURL
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 30 * time.Second
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "pdq"
	}
	return config, nil
}
