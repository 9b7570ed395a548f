// Package he is the contract between the protocol and a BGV engine.
//
// An engine does raw arithmetic and nothing else. It keeps no scale and no
// noise estimate, and never drops a prime by itself: the planner decides all
// of that, so one plan and one noise model serve every engine.
//
// A message is a polynomial of Z_T[X]/(X^n+1), passed as n coefficients in
// [0, T). T is the paper's p. A ciphertext at level l is two polynomials modulo
// Q[0]···Q[l]. Its noise is the centred integer polynomial m + T·e that its
// decryption reduces modulo T, which gives m while every coefficient is below half
// that modulus. Products multiply the noise, and Rescale spends a level to divide it.
//
// An automorphism X -> X^a, for an odd a called its Galois element, moves the
// slots of a message. It leaves a ciphertext under another secret, as a product of
// two ciphertexts does, and an evaluation key leads back: that is a key switch.
//
// Every method may be called from many goroutines, leaves its operands as they
// are unless it says otherwise, and reports misuse as an error.
package he

import (
	"context"
	"errors"
)

// ErrMissingKey reports an operation whose switching key was not supplied.
var ErrMissingKey = errors.New("missing evaluation key")

// Engine is one implementation of BGV.
type Engine interface {
	// Name is "lattigo", "helib" or "clear". It is part of every message.
	Name() string
	// Kernel names the instructions that the server's arithmetic runs on.
	Kernel() string
	// NewRing checks p with Params.Validate and prepares its tables. Engines
	// cache what is slow to build, so a repeated call is cheap.
	NewRing(p Params) (Ring, error)
}

// Ring is the arithmetic of one parameter set that needs no key. Values of two
// Rings of one engine may be mixed when their Params are equal.
type Ring interface {
	Params() Params
	// SampleSecret draws n uniform coefficients of {-1, 0, 1}.
	SampleSecret() ([]int8, error)
	NewSecret(coeffs []int8) (Secret, error)
	// Load expands a result of Secret.Encrypt, or its first rows alone, which
	// gives the same ciphertext at a lower level. It checks sizes and ranges,
	// and may keep s.Rows.
	Load(s Seeded) (Ciphertext, error)
	// Save writes out any ciphertext, for another process to Restore.
	Save(ct Ciphertext) (Saved, error)
	// Restore checks sizes and ranges, and returns the ciphertext that was saved.
	Restore(s Saved) (Ciphertext, error)
	// Encode lifts a message, centred, to a multiplicand for levels up to level.
	Encode(coeffs Coeffs, level int) (Plaintext, error)
	// NewEvaluator checks and expands keys, and may keep their rows.
	NewEvaluator(keys []Key) (Evaluator, error)
}

// Secret is the client's side of a Ring. Errors are Gaussian, of the deviation 3.2
// that the security table assumes.
type Secret interface {
	Encrypt(coeffs Coeffs, level int) (Seeded, error)
	// NewKey makes an evaluation key. For a Switch key, target holds the
	// small ring's secret; otherwise it is nil.
	NewKey(spec KeySpec, target []int8) (Key, error)
	// Decrypt returns the message, and log2 of the root mean square of the
	// noise's coefficients.
	Decrypt(ct Ciphertext) (coeffs Coeffs, noise float64, err error)
	// Multiply returns c1·s modulo Q[0]. It is the secret step in decrypting what
	// Evaluator.Export gave, after the answer has been rounded for the wire.
	Multiply(c1 Coeffs) (Coeffs, error)
}

// Ciphertext is a pair of polynomials. Free hands its memory back at once, after
// which it must not be used; without Free the garbage collector does so.
type Ciphertext interface {
	Level() int
	Free()
}

// Plaintext is a prepared multiplicand. Free is as for a Ciphertext.
type Plaintext interface {
	Free()
}

// Term is Factor·X^Shift·Ct, with -n < Shift < n and |Factor| <= T.
type Term struct {
	Ct     Ciphertext
	Factor int64
	Shift  int
}

// Block is one ciphertext's share of a MaskedProduct.
type Block struct {
	// Steps[k] is the ciphertext under the automorphism Product.Galois[k].
	Steps []Ciphertext
	// Masks has an entry for each row of Product.Sums. A nil entry stands for 1.
	Masks []Plaintext
	// Skip, if not nil, marks the rows to which this block adds nothing.
	Skip []bool
	// Diagonals[g][k] multiplies step k on its way to column g.
	Diagonals [][]Plaintext
}

// Product describes, for every row w and column g of Sums,
//
//	Sums[w][g] += Σ_blocks Σ_k Steps[k] · σ_Galois[k](Masks[w]) · Diagonals[g][k]
//
// where σ_a maps X to X^a. A nil entry of Sums counts as zero, and is replaced
// by a new ciphertext even if nothing is added to it.
//
// This is Mask and the baby steps of Comp's matrix product in one. A rotation of
// v·mask is the rotation of v times that of the mask, and a plaintext rotates
// without a key. So the index vector v is rotated once, for all masks.
type Product struct {
	Level  int
	Galois []uint64
	Blocks []Block
	Sums   [][]Ciphertext
}

// Evaluator is the server's side of a Ring. Where a method takes a level, its
// operands may stand at that level or above, and their extra primes are ignored.
// Every ciphertext returned is new, and shares no memory with an operand.
type Evaluator interface {
	// Linear returns the sum of the terms and of the constant polynomial, which
	// is in [0, T). There may be no terms.
	Linear(level int, terms []Term, constant uint64) (Ciphertext, error)
	// DotPlain returns Σ xs[i]·ys[i]. A nil ys[i] stands for 1.
	DotPlain(level int, xs []Ciphertext, ys []Plaintext) (Ciphertext, error)
	// Dot returns Σ xs[i]·ys[i], relinearised once.
	Dot(level int, xs, ys []Ciphertext) (Ciphertext, error)
	// Halve multiplies a ciphertext of level 0 by 2^-times modulo Q[0]. The result
	// decrypts only where a sum of automorphisms has doubled it as often, and has
	// the noise there that ct has now.
	Halve(ct Ciphertext, times uint) (Ciphertext, error)
	// Rescale drops the top prime q of ct. It divides the noise by q, and
	// multiplies the message by the inverse of q modulo T.
	Rescale(ct Ciphertext) (Ciphertext, error)
	// Rotate returns ct under X -> X^a for each a of galois, sharing one digit
	// decomposition. The element 1 needs no key.
	Rotate(level int, ct Ciphertext, galois []uint64) ([]Ciphertext, error)
	// MaskedProduct updates p.Sums in place, on up to threads goroutines.
	MaskedProduct(ctx context.Context, p Product, threads int) error
	// SwitchRing writes ct's message as Σ_j X^j·m_j(X^k), where k is the ratio
	// of the degrees, and returns m_0 ... m_(parts-1) as ciphertexts of small,
	// at ct's level. The primes Q of the two rings agree up to that level.
	SwitchRing(ct Ciphertext, small Ring, parts int) ([]Ciphertext, error)
	// Flood adds a fresh encryption of zero under the Public key, and T·e with
	// each coefficient of e uniform in [-2^bits, 2^bits). bits may exceed 64.
	Flood(ct Ciphertext, bits int) (Ciphertext, error)
	// Export returns a ciphertext of level 0 in coefficient form, such that
	// T·(c0 + c1·s) is its noise modulo Q[0].
	Export(ct Ciphertext) (c0, c1 Coeffs, err error)
}
