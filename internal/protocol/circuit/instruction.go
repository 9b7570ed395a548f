package circuit

// Instruction is one node of a Program, with all that it takes to compute it.
type Instruction struct {
	Op Op
	// Args are the operands' wires. A lookup's features may be One.
	Args []Wire
	// Level is that at which the operands are read.
	Level int
	// Shared says that the result is the same for every block of rows.
	Shared bool
	// Guard, if not 0, is that of Builder.Guard.
	Guard int

	Index  int    // of the query ciphertext or the feature
	Galois uint64 // of a rotation

	// A linear node is X^Shift·Σ Factors[i]·Args[i] + Constant, and with Rescale
	// drops a prime afterwards.
	Factors  []int64
	Constant uint64
	Shift    int
	Rescale  bool

	// Seconds and Bytes estimate the work, and the memory of the result.
	Seconds float64
	Bytes   int64
}

// Len returns the number of nodes. The last is the output.
func (c *Circuit) Len() int { return len(c.nodes) }

// Instruction returns a node of a placed program.
func (p *Program) Instruction(w Wire) Instruction {
	n := &p.nodes[w]
	return Instruction{
		Op: n.op, Args: n.args, Level: p.base + n.input(), Shared: n.shared, Guard: n.guard, Index: n.index, Galois: n.galois,
		Factors: p.factors[w], Constant: p.constants[w], Shift: n.shift, Rescale: n.rescale,
		Seconds: p.seconds(n), Bytes: p.bytes(n),
	}
}
