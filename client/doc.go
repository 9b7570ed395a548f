// Package client asks a gopdq server, which learns neither the constants of a query
// nor which rows match.
//
// It has only what that takes, and builds for WebAssembly. Package pdq has the same
// types, and besides them the server and the readers of files.
package client
