package till

import (
	"encoding/json"

	"example.com/module/internal/stock"
)

type Price = json.Number

type Receipt = stock.Receipt

type Drawer int

type Till struct {
	Drawer Drawer
	Last   []Receipt
}

func (t *Till) Ring(prices ...Price) (*stock.Receipt, error)
