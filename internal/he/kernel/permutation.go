package kernel

// Permutation is the automorphism X -> X^a on an NTTRow: the image's value at a
// root is the polynomial's at that root's a-th power.
//
// Because of the bit-reversed order, it maps every aligned run of a power of two
// residues to another such run. So each vector of 8 lanes comes from one vector,
// with its lanes shuffled, and the shuffle follows from where lane 0 comes from.
type Permutation struct {
	// sources[v] is the index that residue 8v comes from. It fits, as n <= 2^16.
	sources []uint16
	// patterns[s] is the shuffle in which lane 0 comes from lane s. The instruction
	// VPERMD moves 32-bit halves, so entries 2l and 2l+1 name the two halves of the
	// lane that lane l comes from.
	patterns [8][16]uint32
}

// NewPermutation returns the automorphism of an odd a, in the ring of degree 2^logN.
func NewPermutation(a uint64, logN int) *Permutation {
	n := 1 << logN
	e := int(a % uint64(2*n))
	p := &Permutation{sources: make([]uint16, n/8)}
	for v := range p.sources {
		exponent := uint(2*reverse(8*v, logN)+1) * uint(e) // of ψ, at the source
		p.sources[v] = uint16(reverse(int(exponent>>1)&(n-1), logN))
	}
	for s := range p.patterns {
		for l := range 8 {
			lane := uint32(reverse((reverse(s, 3)+e*reverse(l, 3))&7, 3))
			p.patterns[s][2*l], p.patterns[s][2*l+1] = 2*lane, 2*lane+1
		}
	}
	return p
}

// Source returns the index that residue i comes from, for a multiple i of 8.
func (p *Permutation) Source(i int) int { return int(p.sources[i/8]) }

// Permute sets out to the residues from offset on of the image of in, a whole
// row that out does not overlap. The offset is a multiple of 8.
func (m *Modulus) Permute(out, in NTTRow, p *Permutation, offset int) {
	need(len(out))
	need(8*len(p.sources), in)
	m.permute(out, in, p.sources[offset/8:][:len(out)/8], &p.patterns)
}
