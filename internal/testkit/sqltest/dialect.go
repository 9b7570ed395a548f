package sqltest

import (
	"database/sql/driver"
	"fmt"
	"regexp"
	"strings"

	"modernc.org/sqlite"
)

var interval = regexp.MustCompile(`DATE ('[^']*') ([-+]) INTERVAL '(\d+)' (\w+)`)

// inSQLitesWords rewrites what SQLite lacks. REGEXP binds as ILIKE does, and stands for it.
func inSQLitesWords(query string) string {
	query = strings.NewReplacer("public(", "(", " ILIKE ", " REGEXP ").Replace(query)
	return interval.ReplaceAllString(query, `date($1, '$2$3 $4', 'floor')`)
}

// folded has every letter of the drawn texts that fold() changes.
var folded = strings.NewReplacer("A", "a", "B", "b", "C", "c", "é", "e", "É", "e", "E", "e")

func init() {
	onTexts := func(name string, count int32, compute func(texts []string) driver.Value) {
		sqlite.MustRegisterFunction(name, &sqlite.FunctionImpl{NArgs: count, Deterministic: true, VolatileArgs: true,
			Scalar: func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
				var texts []string
				for _, arg := range args {
					if arg == nil {
						return nil, nil
					}
					text := fmt.Sprint(arg)
					if _, float := arg.(float64); float && !strings.Contains(text, ".") {
						text += ".0"
					}
					texts = append(texts, strings.Clone(text))
				}
				return compute(texts), nil
			}})
	}
	onTexts("fold", 1, func(texts []string) driver.Value { return folded.Replace(texts[0]) })
	onTexts("regexp", 2, func(texts []string) driver.Value {
		pattern := strings.NewReplacer("%", ".*", "_", ".").Replace(regexp.QuoteMeta(texts[0]))
		visible, _, _ := strings.Cut(texts[1], "\x00")
		return regexp.MustCompile("(?is)^" + pattern + "$").MatchString(visible)
	})
}
