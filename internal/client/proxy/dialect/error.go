package dialect

import (
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
)

// The SQLSTATEs that the proxy reports, by PostgreSQL's names for them.
const (
	ConnectionFailure     = "58030" // io_error: class 08 would make drivers drop a sound connection
	ProtocolViolation     = "08P01"
	FeatureNotSupported   = "0A000"
	NotInRepertoire       = "22021"
	InvalidParameterValue = "22023"
	InvalidText           = "22P02"
	InvalidBinary         = "22P03"
	ReadOnly              = "25006"
	InvalidStatementName  = "26000"
	InvalidPassword       = "28P01"
	InvalidCursorName     = "34000"
	AccessRuleViolation   = "42000"
	InsufficientPrivilege = "42501"
	SyntaxError           = "42601"
	UndefinedColumn       = "42703"
	UndefinedObject       = "42704"
	UndefinedTable        = "42P01"
	DuplicateStatement    = "42P05"
	InsufficientResources = "53000"
	ProgramLimitExceeded  = "54000"
	StatementTooComplex   = "54001"
	QueryCanceled         = "57014"
	DataCorrupted         = "XX001"
)

// Errorf returns an error with an SQLSTATE. Its message may end in a hint.
func Errorf(state, format string, args ...any) error {
	return &pgconn.PgError{Code: state, Message: fmt.Sprintf(format, args...)}
}
