package packing

import (
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
)

// Errors of an answer that does not decrypt to what TraceComp made.
var (
	ErrNoise  = errors.New("its noise is beyond the plan's bound")
	ErrChecks = errors.New("its sums fail their checks")
)

// Unpack decrypts packets of the sizes that the layout gives, for an index
// vector of that scale. It returns each word's power sums from power 0 up, at
// least as many as were asked for, or its total in each class.
func (l *Layout) Unpack(secret he.Secret, packets []Packet, scale uint64) ([][]uint64, error) {
	f := l.field()
	for _, q := range l.Big.Q[1 : l.Entry()+1] { // each rescale divided the message by its prime
		scale = f.Mul(scale, f.Inv(q%f.P()))
	}
	evaluate, err := l.classSums()
	if err != nil {
		return nil, err
	}
	var sums []uint64
	for _, packet := range packets {
		coeffs, err := l.decrypt(secret, packet)
		if err != nil {
			return nil, err
		}
		doubled := scale
		if !l.Halves() {
			doubled = f.Mul(scale, f.Pow(2, uint64(Merges(len(coeffs)/l.Baby))))
		}
		// The kept coefficients are the trace divided by the size of a class.
		gain := f.Mul(uint64(l.Small.N()/l.Baby)%f.P(), f.Inv(doubled))
		for output := range slices.Chunk(coeffs, l.Baby) {
			for _, x := range evaluate(output) {
				sums = append(sums, f.Mul(x, gain))
			}
		}
	}
	words := make([][]uint64, len(l.Sums))
	for _, word := range l.Order() {
		n := l.Groups(word) * l.Baby
		words[word], sums = sums[:n], sums[n:]
	}
	return l.Summary.verify(l, words, sums)
}

// classSums returns what takes an output's coefficients, as a polynomial of degree
// Baby, to its values at the point of each class. Those give the sums over the classes.
func (l *Layout) classSums() (func(output []uint64) []uint64, error) {
	encoder, err := slots.NewEncoder(l.Small.LogN, l.Small.T)
	if err != nil {
		return nil, err
	}
	f, n := l.field(), l.Small.N()
	if l.Baby*l.Baby > 4*n { // the points are the first slots' roots to the power n/Baby, so one NTT has them all
		spread, values := make(he.Coeffs, n), make(he.SlotVector, n)
		return func(output []uint64) []uint64 {
			for j, coeff := range output {
				spread[j*(n/l.Baby)] = coeff
			}
			encoder.Decode(values, spread)
			return values[:l.Baby]
		}, nil
	}
	points, values := make([]uint64, l.Baby), make([]uint64, l.Baby)
	for class := range points {
		points[class] = f.Pow(encoder.Root(class), uint64(n/l.Baby))
	}
	return func(output []uint64) []uint64 {
		for class, point := range points {
			var x uint64
			for _, coeff := range slices.Backward(output) {
				x = f.Reduce(x*point + coeff)
			}
			values[class] = x
		}
		return values
	}, nil
}

// decrypt returns the coefficients that a packet carries. It accepts only half of
// the noise that would still decrypt, so garbage rarely gets as far as the checks.
func (l *Layout) decrypt(secret he.Secret, packet Packet) ([]uint64, error) {
	noisy, err := l.Form(len(packet.C0)).Noise(secret, packet)
	if err != nil {
		return nil, err
	}
	t, limit := int64(l.Final.T), int64(l.Final.Q[0]/4)
	coeffs := make([]uint64, len(noisy))
	for i, x := range noisy {
		if x > limit || x < -limit {
			return nil, ErrNoise
		}
		coeffs[i] = uint64((x%t + t) % t)
	}
	return coeffs, nil
}
