package api

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/integer"
)

// What lets requests through a reverse proxy as it comes.
const (
	// PieceBytes is the length of each piece of a longer frame, but the last. They go
	// to PiecesPath/UPLOAD/NUMBER. A post with ?pieces=UPLOAD then stands for the frame.
	PieceBytes  = 1_000_000
	PiecesPath  = "/v1/pieces"
	PiecesParam = "pieces"

	// LateType is that of a reply that began before its status was known: line feeds
	// that keep the connection alive, and then a whole HTTP response.
	LateType = "message/http"

	// IdentityHeader is alike in the replies of servers that can share their clients.
	IdentityHeader = "Pdq-Identity"
)

// ErrUnknownPieces is stale, since a client does the same about it: start again.
var ErrUnknownPieces = fault.New(fault.ErrStale, "the server does not hold the pieces of this upload")

// Upload names a frame that travels in pieces.
type Upload struct {
	// ID is 64 hexadecimal digits that no other client can guess.
	ID    string
	Bytes int64
}

func (u Upload) String() string { return fmt.Sprintf("%s-%d", u.ID, u.Bytes) }

var uploadName = regexp.MustCompile(`^([0-9a-f]{64})-([1-9][0-9]{0,14})$`)

// ParseUpload reads an Upload's String.
func ParseUpload(name string) (Upload, error) {
	parts := uploadName.FindStringSubmatch(name)
	if parts == nil {
		return Upload{}, fault.New(fault.ErrDamaged, "the upload's name is not a digest and a length")
	}
	size, err := strconv.ParseInt(parts[2], 10, 64)
	return Upload{parts[1], size}, err
}

// Pieces returns the number of pieces.
func (u Upload) Pieces() int { return int(integer.CeilDiv(u.Bytes, PieceBytes)) }

// Piece returns where a piece lies in the frame.
func (u Upload) Piece(number int) (from, to int64) {
	from = int64(number) * PieceBytes
	return from, min(from+PieceBytes, u.Bytes)
}
