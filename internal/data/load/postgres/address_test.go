package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRedactLeavesNothingOfAPassword(t *testing.T) {
	for _, source := range []string{
		"postgres://me:SECRET@db/shop", "POSTGRESQL://me:SECRET@SECRET@db", "postgres://me:SECRET/SECRET?SECRET#SECRET@db",
		"postgres://me:SECRET?password=SECRET@db", "postgres://me@db/shop?sslmode=require&password=SECRET@SECRET&SECRET",
		"postgres://db:5432/shop?password=SECRET@SECRET", "postgres://db?sslpassword=SECRET", "postgres://:SECRET@db",
		"postgres://me@server:SECRET@db", "postgres://me:SECRET", "postgres://me:SECRET/shop",
		"postgres:/me:SECRET@db", "postgresql+psycopg://me:SECRET@db", "host=db password = 'SECRET SECRET'",
	} {
		assert.NotContains(t, Redact(source), "SECRET", source)
	}
	assert.Equal(t, "postgres://me:***@db:5432/shop", Redact("postgres://me:SECRET@db:5432/shop"))
	for _, harmless := range []string{"postgres://me@db:5432/shop?sslmode=require", "postgres://db:5432/shop", "postgres/people.csv", `C:\a@b.csv`} {
		assert.Equal(t, harmless, Redact(harmless))
	}
}

func TestAPasswordIsNeverTakenForAHost(t *testing.T) {
	for _, url := range []string{"postgres://me:a@b@db", "postgres://me:12/a@db", "postgres://me:12?a@db", "postgres://me:%zz@db", "postgres://me:a"} {
		_, err := parse(url)
		require.Equal(t, errURL, err, url)
	}
	config, err := parse("postgresql://me:a%40b@db/shop")
	require.NoError(t, err)
	assert.Equal(t, []string{"a@b", "db"}, []string{config.Password, config.Host})
}
