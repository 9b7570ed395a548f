// Package postgres tests pdq with PostgreSQL's real clients, through the proxy, and with
// its real server, as a source. The tests have the build tag postgres, and need what
// .ci/run postgres installs and starts.
package postgres
