// Command _asm writes the vector kernels. Run it with go generate in the folder above.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// isa is what differs between instruction sets. Values in registers are in a
// working form of the set's choice. A method may destroy the registers it is given.
type isa interface {
	base() *machine
	// enter turns a residue into the working form.
	enter(v vec)

	transformer
	multiplier

	add(a vec, b Mem)
	sub(a vec, b Mem)
	// lift adds gap to the lanes of v that exceed half.
	lift(v, half, gap vec)
	floor(v vec)
	// permute writes the 8 lanes that start from the given source index.
	permute(out Mem, in, source, pattern Register)
}

func main() {
	ConstraintExpr("!purego")
	for _, set := range []isa{newIFMA(), newAVX2()} {
		transforms(set)
		products(set)
		rowOperations(set)
	}
	prefetch()
	Generate()
}

// prefetch asks for every cache line of a row.
func prefetch() {
	TEXT("prefetchLines", NOSPLIT, "func(row *uint64, n int)")
	Pragma("noescape")
	row, n := argument("row"), argument("n")
	Label("line")
	PREFETCHT1(Mem{Base: row})
	ADDQ(Imm(64), row)
	SUBQ(Imm(8), n)
	JG(LabelRef("line"))
	RET()
}
