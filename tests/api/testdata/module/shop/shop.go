package shop

import "example.com/module/internal/stock"

type Size int

const (
	Small Size = iota
	medium
	Large
)

var ErrClosed, errLost = stock.Errors()

type Counter = stock.Counter

type Cart[T any] struct {
	handle
	Owner, note string
	ledger      ledger
}

func Open[T any](owner, note string, items ...T) (cart *Cart[T], err error)

func (c *Cart[T]) Add(item T)
func (c *Cart[T]) empty()

type handle struct{}

func (handle) Close()

type ledger struct{ Total int }

func (ledger) Print()
