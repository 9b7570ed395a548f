package wire_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
)

type header struct {
	Name string `json:"name"`
}

var primes = []uint64{97, 65537}

// sample returns a frame with three numbers of 5 bits and one Seeded of 8 residues a prime.
func sample(t testing.TB) (frame []byte, seeded he.Seeded) {
	seeded = he.Seeded{Seed: [32]byte{1, 2, 3}, Rows: [][]uint64{{0, 96, 2, 3, 4, 5, 6, 7}, {65536, 1, 2, 3, 4, 5, 6, 0}}}
	var out bytes.Buffer
	w := wire.NewWriter(&out, wire.Query, header{"t"})
	w.Numbers([]uint64{1, 31, 6}, 5)
	w.Seeded(seeded, primes)
	_, err := w.Close()
	require.NoError(t, err)
	return out.Bytes(), seeded
}

// read takes a frame with the layout of sample.
func read(in io.Reader) (seeded he.Seeded, digest string, err error) {
	r, err := wire.NewReader(in, wire.Query, &header{})
	if err != nil {
		return seeded, "", err
	}
	if _, err := r.Numbers(3, 5); err != nil {
		return seeded, "", err
	}
	seeded, err = r.Seeded(8, primes)
	if err != nil {
		return seeded, "", err
	}
	digest, err = r.Close()
	return seeded, digest, err
}

func errorOf(frame []byte) error {
	_, _, err := read(bytes.NewReader(frame))
	return err
}

func TestAFrameHasTheDocumentedBytes(t *testing.T) {
	frame, seeded := sample(t)
	_, body := frametest.Split(frame)
	assert.Equal(t, frametest.Forge(wire.Query, 1, []byte(`{"name":"t"}`), body), frame)
	assert.Equal(t, []byte{0b111_00001, 0b0_00110_11, 1, 2, 3}, body[:5], "the numbers, lowest bit first, then the seed")
	assert.Len(t, frame, int(wire.Size(header{"t"}, wire.NumbersSize(3, 5)+wire.SeededSize(8, primes))))

	got, digest, err := read(iotest.OneByteReader(bytes.NewReader(frame)))
	require.NoError(t, err)
	assert.Equal(t, seeded, got)
	assert.Equal(t, hex.EncodeToString(frame[len(frame)-sha256.Size:]), digest)
}

func TestNumbersOfEveryWidthComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for width := 1; width <= 56; width++ {
		for _, count := range []int{0, 1, 7, 8, 33} {
			numbers := slices.Repeat([]uint64{1<<width - 1}, count)
			for i := 1; i < count; i += 2 {
				numbers[i] = random.Uint64N(1 << width)
			}
			var out bytes.Buffer
			w := wire.NewWriter(&out, wire.Answer, header{})
			w.Numbers(numbers, width)
			_, err := w.Close()
			require.NoError(t, err)

			r, err := wire.NewReader(&out, wire.Answer, &header{})
			require.NoError(t, err)
			got, err := r.Numbers(count, width)
			require.NoError(t, err)
			require.Equal(t, numbers, got, "%d numbers of %d bits", count, width)
			_, err = r.Close()
			require.NoError(t, err)
		}
	}
}

func TestEveryFlipAndCutIsDamage(t *testing.T) {
	frame, _ := sample(t)
	for at := range frame {
		require.ErrorIs(t, errorOf(frame[:at]), fault.ErrDamaged, "cut at %d", at)
		for bit := range 8 {
			require.ErrorIs(t, errorOf(frametest.Patch(frame, uint(at), []byte{1 << bit})), fault.ErrDamaged, "byte %d", at)
		}
	}
	require.ErrorContains(t, errorOf(append(frame, 0)), "bytes follow its end")
}

func TestRefusalsBehindRightChecksums(t *testing.T) {
	frame, seeded := sample(t)
	head, body := frametest.Split(frame)
	seeded.Rows[0][1] = primes[0]
	for want, forged := range map[string][]byte{
		"expected: query; found: answer": frametest.Forge(wire.Answer, 1, head, body),
		"not the JSON of one":            frametest.Forge(wire.Query, 1, []byte(`{"name":"t","more":1}`), body),
		"header is too long":             frametest.Forge(wire.Query, 1, make([]byte, 1<<18+1), body),
		"residue is out of range":        frametest.Forge(wire.Query, 1, head, wire.AppendSeeded(slices.Clone(body[:2]), seeded, primes)),
	} {
		require.ErrorIs(t, errorOf(forged), fault.ErrDamaged, want)
		require.ErrorContains(t, errorOf(forged), want)
	}
	require.ErrorIs(t, errorOf(frametest.Forge(wire.Query, 200, head, body)), fault.ErrVersion)
}

func TestAFailedStreamIsNotDamage(t *testing.T) {
	frame, _ := sample(t)
	broken := errors.New("broken")
	for _, at := range []int{0, 20, 40, len(frame)} {
		_, _, err := read(io.MultiReader(bytes.NewReader(frame[:at]), iotest.ErrReader(broken)))
		require.ErrorIs(t, err, broken)
		require.NotErrorIs(t, err, fault.ErrDamaged)
	}
}

func TestAWriterRefusesWhatNoReaderTakes(t *testing.T) {
	long := header{strings.Repeat("x", 1<<18)}
	assert.False(t, wire.Fits(wire.Query, long))
	assert.True(t, wire.Fits(wire.Table, long))
	var out bytes.Buffer
	_, err := wire.NewWriter(&out, wire.Query, long).Close()
	require.ErrorContains(t, err, "too long")
	assert.Zero(t, out.Len())
}

func TestADamagedTableStillResemblesOne(t *testing.T) {
	frame := frametest.Forge(wire.Table, 1, []byte("{}"), nil)
	for at := range uint(8) {
		assert.True(t, wire.Resembles(bytes.NewReader(frametest.Patch(frame, at, []byte{0x40}))), "byte %d", at)
	}
	for _, text := range []string{"", "GOPDQ", "GOPDQT,b\n1,2\n"} {
		assert.False(t, wire.Resembles(strings.NewReader(text)), "%q", text)
	}
}

func FuzzReader(f *testing.F) {
	frame, _ := sample(f)
	head, body := frametest.Split(frame)
	f.Add(head, body)
	f.Add([]byte(`{"name":1}`), body[:9])
	f.Fuzz(func(t *testing.T, head, body []byte) {
		seeded, _, err := read(bytes.NewReader(frametest.Forge(wire.Query, 1, head, body)))
		if err != nil {
			require.ErrorIs(t, err, fault.ErrDamaged)
			return
		}
		require.NoError(t, he.Params{LogN: 3}.CheckRows(seeded.Rows, primes))
	})
}
