//go:build helib

package helib

import (
	"crypto/sha256"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

type marshaler interface {
	MarshalBinary() ([]byte, error)
	MarshalNative() ([]byte, error)
}

func bothForms(m marshaler) [][]byte {
	return [][]byte{must(m.MarshalBinary()), must(m.MarshalNative())}
}

func TestRoundTrips(t *testing.T) {
	client, server := newParty(t, tiny, everything), newParty(t, tiny, KeyOptions{})
	x, ct := client.random()
	want := rotated(client.each(func(i int) uint64 { return x[i] * x[i] }), 5)
	for form := range 2 {
		public := must(server.UnmarshalPublicKey(bothForms(client.public)[form]))
		require.Equal(t, bothForms(client.public), bothForms(public))
		there := must(public.UnmarshalCiphertext(bothForms(ct)[form]))
		result := must(must(there.Mul(there)).Rotate(5))
		require.Equal(t, want, client.open(client.public.UnmarshalCiphertext(bothForms(result)[form])))
		secret := must(server.UnmarshalSecretKey(bothForms(client.secret)[form]))
		require.Equal(t, want, must(secret.Decrypt(result)))
	}
}

// reader holds valid data of every kind and form, and reads data as every kind.
type reader struct {
	party
	big     party
	samples [][]byte
}

func newReader(tb testing.TB) reader {
	p := newParty(tb, Params{M: 32, P: 193, Bits: 100, C: 2, Insecure: true}, KeyOptions{Rotations: []int{1}, Multiply: true})
	big := newParty(tb, Params{M: 64, P: 193, Bits: 100, C: 1, Insecure: true}, KeyOptions{})
	_, ct := p.random()
	ringSwitch := must(must(big.secret.NewRingSwitch(p.secret)).MarshalBinary())
	return reader{p, big, append(slices.Concat(bothForms(must(ct.Rotate(1))), bothForms(p.public), bothForms(p.secret)), ringSwitch)}
}

// read computes with whatever data turns out to be, and reports whether it is anything.
func (r reader) read(t *testing.T, data []byte) bool {
	known := func(err error) bool {
		expected := slices.ContainsFunc([]error{ErrCorrupt, ErrMismatch, ErrNoise, ErrMissingKey}, func(kind error) bool { return errors.Is(err, kind) })
		require.True(t, err == nil || expected, "%v", err)
		return err == nil
	}
	use := func(ct *Ciphertext, err error) bool {
		if known(err) {
			for _, err := range []error{errorOf(ct.Rotate(1)), errorOf(ct.Mul(ct)), errorOf(ct.ModSwitch(0)), errorOf(r.secret.Decrypt(ct))} {
				known(err)
			}
		}
		return err == nil
	}
	if secret, err := r.UnmarshalSecretKey(data); known(err) {
		use(must(secret.PublicKey()).Encrypt(nil))
		return true
	}
	if public, err := r.UnmarshalPublicKey(data); known(err) {
		use(public.Encrypt(nil))
		return true
	}
	if key, err := r.big.public.UnmarshalRingSwitch(r.public, data); known(err) {
		known(errorOf(key.Apply(must(r.big.public.Encrypt(nil)))))
		return true
	}
	return use(r.public.UnmarshalCiphertext(data))
}

// resealed gives altered data a right checksum, so that it reaches the parser.
func resealed(data []byte) []byte {
	body := data[:max(len(data)-sha256.Size, 0)]
	sum := sha256.Sum256(body)
	return slices.Concat(body, sum[:])
}

func TestTruncatedAndAlteredData(t *testing.T) {
	r := newReader(t)
	for _, data := range r.samples {
		require.True(t, r.read(t, data))
		require.False(t, r.read(t, append(slices.Clone(data), 0)))
		sealed := string(data[:len(magic)]) == magic
		for i := range data {
			require.False(t, r.read(t, data[:i]))
			altered := slices.Clone(data)
			altered[i] ^= 1 << r.rng.IntN(8)
			if sealed {
				require.False(t, r.read(t, altered))
				altered = resealed(altered)
			}
			r.read(t, altered)
		}
	}
}

// The native form has no checksum, so it is Decrypt that notices.
func TestAlteredNativeResidue(t *testing.T) {
	p := newParty(t, tiny, KeyOptions{})
	_, ct := p.random()
	data := must(ct.MarshalNative())
	data[len(data)-len("]CX|")-4*8] ^= 1
	require.ErrorIs(t, errorOf(p.secret.Decrypt(must(p.public.UnmarshalCiphertext(data)))), ErrNoise)
}

// A secret is stored modulo every prime, and its rows must be of one ternary polynomial.
func TestAlteredNativeSecret(t *testing.T) {
	p := newParty(t, tiny, KeyOptions{})
	data := must(p.secret.MarshalNative())
	rowSize := 8 * (1 + p.Slots())
	lastResidue := len(data) - len("]SK|") - 8
	for _, rowsBack := range []int{0, 1} {
		altered := slices.Clone(data)
		altered[lastResidue-rowsBack*rowSize] ^= 1
		err := errorOf(p.UnmarshalSecretKey(altered))
		require.ErrorIs(t, err, ErrCorrupt)
		require.ErrorContains(t, err, "not ternary")
	}
}

func FuzzUnmarshal(f *testing.F) {
	r := newReader(f)
	for _, data := range r.samples {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r.read(t, data)
		r.read(t, resealed(data))
	})
}
