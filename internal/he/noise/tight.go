package noise

// Tight takes the slack out of a figure of the model, but for 2%. That suits a
// product with plaintexts that look random, such as sealed bytes, since its terms
// are then independent in fact. The 2% cover the spread of a secret's weight.
func Tight(x float64) float64 { return x / slack * 1.02 }
