package kernel

// Pair is a row of each polynomial of a ciphertext.
type Pair [2]NTTRow

// Term is the pointwise product of both rows of X with Y. The assembly
// reads it as three slices in a row, so its fields must stay as they are.
type Term struct {
	X Pair
	Y NTTRow
}

// Dot sets out to add + Σ terms, with one reduction for many terms. A nil row
// of add counts as zero. There is one term at least. A long sum takes several
// passes, each of which writes out, so only the first term may share its memory.
func (m *Modulus) Dot(out, add Pair, terms []Term) {
	n := len(out[0])
	(&Sum{out, add}).need(n)
	for i := range terms {
		if t := &terms[i]; len(t.X[0]) < n || len(t.X[1]) < n || len(t.Y) < n {
			panic(tooShort)
		}
	}
	for len(terms) > m.capacity {
		m.dot(out, add, terms[:m.capacity])
		add, terms = out, terms[m.capacity:]
	}
	m.dot(out, add, terms)
}

// maxRows is how many rows one pass of Combine adds up. With rows below 2^50 the
// sum stays below 2^53·q, which the IFMA kernel's one Montgomery step by 2^52
// brings within one correction of a residue.
const maxRows = 8

// Combine sets out to constant + Σ scalars[i]·rows[i]. The rows need only be
// below 2^50, so they may be residues of other primes. There is one at least, and
// only the first may share out's memory.
func (m *Modulus) Combine(out []uint64, rows [][]uint64, scalars []uint64, constant uint64) {
	need(len(out), rows...)
	done := min(len(rows), maxRows)
	m.combine(out, rows[:done], scalars[:done], constant)
	for done < len(rows) {
		moreRows, moreScalars := [maxRows][]uint64{out}, [maxRows]uint64{1}
		count := copy(moreRows[1:], rows[done:])
		copy(moreScalars[1:], scalars[done:done+count])
		m.combine(out, moreRows[:count+1], moreScalars[:count+1], 0)
		done += count
	}
}

// Scale sets out to scalar·in + constant. The row need only be below 2^50.
func (m *Modulus) Scale(out, in []uint64, scalar, constant uint64) {
	m.Combine(out, [][]uint64{in}, []uint64{scalar}, constant)
}

// Monomial sets out to the NTT of factor·X^shift, for a shift of either sign.
func (m *Modulus) Monomial(out NTTRow, factor uint64, shift int) {
	// Entry i is factor·ψ^shift·at(i). Where i and j share no bit, at(i+j) is
	// at(i)·at(j). So the row doubles in length by one product with a scalar,
	// which is far cheaper than a transform.
	at := func(i int) uint64 { return m.root(2 * reverse(i, m.logN) * shift) }
	first := MulMod(factor, m.root(shift), m.q)
	for i := range 8 {
		out[i] = MulMod(first, at(i), m.q)
	}
	for size := 8; size < 1<<m.logN; size *= 2 {
		m.Scale(out[size:2*size], out[:size], at(size), 0)
	}
}

// root returns ψ^e for any e. The table stops at n, and ψ^n is -1.
func (m *Modulus) root(e int) uint64 {
	n := 1 << m.logN
	w := m.powers[reverse(e&(n-1), m.logN)]
	if e&n != 0 {
		return m.q - w
	}
	return w
}
