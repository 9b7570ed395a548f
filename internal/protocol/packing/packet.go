package packing

import "github.com/gopdq/gopdq/internal/protocol/rounded"

// Packet is one ciphertext of an answer, in coefficient form and rounded to a
// power of two. C0 has only the coefficients that hold outputs.
type Packet = rounded.Ciphertext

// Packets returns how each packet of the answer travels.
func (l *Layout) Packets() (forms []rounded.Form) {
	for left := l.outputs(); left > 0; left -= l.Capacity() {
		forms = append(forms, l.Form(min(left, l.Capacity())*l.Baby))
	}
	return forms
}

// Form returns how a packet with that many coefficients of c0 travels.
func (l *Layout) Form(count int) rounded.Form {
	return rounded.Form{
		Ring: l.Final, C1Bits: l.Bits, C0Bits: l.C0Bits(), Count: count,
		Position: func(i int) int { return l.Position(i/l.Baby, i%l.Baby) },
	}
}

// Share returns the part of an answer that the words from to to take.
func (l *Layout) Share(from, to int) float64 {
	outputs := 0
	for word := from; word < to; word++ {
		outputs += l.Groups(word)
	}
	return float64(outputs) / float64(l.outputs())
}
