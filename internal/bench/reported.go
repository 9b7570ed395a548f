package bench

// The machines on which the published figures were measured, on one thread in the
// paper's case. The paper takes the earlier schemes' times from their authors.
const (
	PaperMachine = "Xeon Silver 4114 at 2.2 GHz"
	rivalMachine = "Core i9-9900K at 4.7 GHz"
)

// The paper's first table holds N fixed, and its second s.
const (
	FixedLength   = 1 << 14
	FixedSparsity = 16
)

// PaperPrime is the plaintext modulus of all the paper's experiments.
const PaperPrime = 65537

const (
	paperAnswerBytes = 110_600
	paperKeyBytes    = 884_800
)

// reported has the nine distinct rows of the paper's two tables. Picking those of
// either table leaves them in ascending order.
var reported = []struct {
	length, sparsity int
	comp, decomp     Millis
}{
	{FixedLength, 8, 1170, 940},
	{1 << 13, FixedSparsity, 1090, 980},
	{FixedLength, FixedSparsity, 2060, 980},
	{FixedLength, 32, 3800, 1010},
	{FixedLength, 64, 7060, 1070},
	{FixedLength, 128, 13400, 1370},
	{1 << 15, FixedSparsity, 4010, 980},
	{1 << 16, FixedSparsity, 7920, 980},
	{1 << 17, FixedSparsity, 15750, 980},
}

// rivals are the schemes of Choi et al. (CCS 2021), as the paper plots them.
var rivals = []struct {
	name string
	// bySparsity has the seconds for s = 8, 16, 32, 64 and 128.
	bySparsity []float64
	// The paper's points for N = 10,000 to 100,000 are multiples of this time.
	perTenThousand float64
}{
	{"BFS-CODE", []float64{58, 60, 62, 65, 70}, 55.556},
	{"BF-COIE + PIR", []float64{15, 16, 18, 21, 30}, 12.5},
	{"PS-COIE + PIR", []float64{7, 15, 32, 66, 130}, 15.625},
}
