//go:build helib

package helib

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// The first release wrote testdata/format1 on NTL 11.5.1, whose roots of unity
// the files depend on. Its secret is HElib's own kind, with half its
// coefficients zero. The ciphertext holds 1, 2, 3.
func TestKeptKeysAndCiphertexts(t *testing.T) {
	kept := func(name string) [][]byte {
		path := filepath.Join("testdata", "format1", name)
		return [][]byte{must(os.ReadFile(path + ".bin")), must(os.ReadFile(path + ".native"))}
	}
	c := must(NewContext(Params{M: 32, P: 193, Bits: 100, C: 2, Insecure: true}))
	defer c.Close()
	want := make([]uint64, c.Slots())
	copy(want, []uint64{4, 10, 18})
	for form := range 2 {
		secret := must(c.UnmarshalSecretKey(kept("secret")[form]))
		public := must(c.UnmarshalPublicKey(kept("public")[form]))
		ct := must(public.UnmarshalCiphertext(kept("ciphertext")[form]))
		require.Equal(t, kept("secret"), bothForms(secret))
		require.Equal(t, kept("public"), bothForms(public))
		require.Equal(t, kept("ciphertext"), bothForms(ct))

		product := must(ct.Mul(must(public.Encrypt([]uint64{4, 5, 6}))))
		require.Equal(t, rotated(want, 1), must(secret.Decrypt(must(product.Rotate(1)))))
	}
}
