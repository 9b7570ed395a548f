package shop

import "example.com/module/till"

type (
	Register = till.Till
	Slip     = till.Receipt
	Price    = till.Price
)

func Pay(at *till.Till) Slip
