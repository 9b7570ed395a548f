//go:build helib

package helib

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

func TestWrongParams(t *testing.T) {
	for _, change := range []func(*Params){
		func(p *Params) { *p = Params{} },
		func(p *Params) { p.M = -64 },
		func(p *Params) { p.M = 16 },
		func(p *Params) { p.M = 96 },
		func(p *Params) { p.M = 1 << 62 },
		func(p *Params) { p.P = 1 },
		func(p *Params) { p.P = 65 },
		func(p *Params) { p.P = 65539 },
		func(p *Params) { p.P = math.MaxUint64 },
		func(p *Params) { p.Bits = 0 },
		func(p *Params) { p.Bits = math.MaxInt },
		func(p *Params) { p.C = -1 },
		func(p *Params) { p.Insecure = false },
		func(p *Params) { *p = PaperParams(); p.Bits = 200 },
	} {
		p := tiny
		change(&p)
		require.ErrorIs(t, errorOf(NewContext(p)), ErrInvalid, "%+v", p)
	}
}

func TestMisuse(t *testing.T) {
	p, twin := newParty(t, tiny, KeyOptions{Rotations: []int{1}}), newParty(t, tiny, everything)
	x, ct := p.random()
	_, foreign := twin.random()
	plain, foreignPlain := must(p.Encode(x)), must(twin.Encode(x))
	otherSecret, otherPublic, err := p.GenerateKey(KeyOptions{})
	require.NoError(t, err)
	big := newParty(t, Params{M: 128, P: 65537, Bits: 100, C: 1, Insecure: true}, KeyOptions{})
	otherP := newParty(t, Params{M: 128, P: 257, Bits: 100, C: 1, Insecure: true}, KeyOptions{})
	for want, errs := range map[error][]error{
		ErrInvalid: {
			errorOf(p.Encode([]uint64{65537})), errorOf(p.public.Encrypt(append(x, 0))),
			errorOf(ct.ModSwitch(-1)), errorOf(ct.ModSwitch(99)),
			errorOf(DotPlain(nil, nil)), errorOf(DotPlain([]*Ciphertext{ct}, nil)),
			errorOf(p.secret.NewRingSwitch(big.secret)), errorOf(p.secret.NewRingSwitch(p.secret)),
			errorOf(otherP.secret.NewRingSwitch(p.secret)),
		},
		ErrMismatch: {
			errorOf(ct.Add(foreign)), errorOf(foreign.Mul(ct)), errorOf(p.secret.Decrypt(foreign)),
			errorOf(ct.MulPlain(foreignPlain)), errorOf(ct.AddPlain(foreignPlain)),
			errorOf(DotPlain([]*Ciphertext{ct, foreign}, []*Plaintext{plain, plain})),
			errorOf(ct.Add(must(otherPublic.Encrypt(x)))),
			errorOf(must(big.secret.NewRingSwitch(p.secret)).Apply(ct)),
			errorOf(big.public.UnmarshalCiphertext(must(ct.MarshalBinary()))),
			errorOf(big.UnmarshalPublicKey(must(p.public.MarshalNative()))),
		},
		ErrMissingKey: {
			errorOf(ct.Rotate(2)), errorOf(ct.RotateMany(1, math.MinInt+3)), errorOf(ct.SwapRows()), errorOf(ct.Mul(ct)),
		},
		ErrNoise: {errorOf(otherSecret.Decrypt(ct))},
	} {
		for i, err := range errs {
			assert.ErrorIs(t, err, want, "case %d", i)
		}
	}
}

func TestClosedNilAndZeroValues(t *testing.T) {
	p := newParty(t, tiny, everything)
	big := newParty(t, Params{M: 128, P: 65537, Bits: 100, C: 1, Insecure: true}, KeyOptions{})
	x, live := p.random()
	data := must(live.MarshalNative())
	check := func(c *Context, s *SecretKey, k *PublicKey, ct *Ciphertext, pt *Plaintext, rs *RingSwitch) {
		for range 2 {
			for _, v := range []interface{ Close() }{c, s, k, ct, pt, rs} {
				v.Close()
			}
		}
		_, _, keygen := c.GenerateKey(KeyOptions{})
		for i, err := range []error{
			keygen, errorOf(c.Encode(x)), errorOf(c.MarshalNative()), errorOf(c.UnmarshalPublicKey(data)),
			errorOf(s.Decrypt(live)), errorOf(s.PublicKey()), errorOf(s.MarshalBinary()), errorOf(big.secret.NewRingSwitch(s)),
			errorOf(k.Encrypt(x)), errorOf(k.UnmarshalCiphertext(data)), errorOf(he.Unwrap(k.Scheme()).Level(live)),
			errorOf(ct.Add(live)), errorOf(live.Sub(ct)), errorOf(ct.Mul(ct)), errorOf(ct.Rotate(0)), errorOf(ct.SwapRows()),
			errorOf(ct.ModSwitch(0)), errorOf(ct.Level()), errorOf(ct.Capacity()), errorOf(ct.MarshalBinary()),
			errorOf(live.MulPlain(pt)), errorOf(live.AddPlain(pt)), errorOf(rs.Apply(live)), errorOf(rs.MarshalBinary()),
		} {
			assert.ErrorIs(t, err, ErrClosed, "case %d", i)
		}
	}
	check(nil, nil, nil, nil, nil, nil)
	check(&Context{}, &SecretKey{}, &PublicKey{}, &Ciphertext{}, &Plaintext{}, &RingSwitch{})
	secret := must(p.UnmarshalSecretKey(must(p.secret.MarshalBinary())))
	check(p.Context, p.secret, p.public, must(live.Rotate(0)), must(p.Encode(x)), must(big.secret.NewRingSwitch(p.secret)))

	// A ciphertext outlives its context and its keys.
	require.Equal(t, rotated(x, 1), must(secret.Decrypt(must(live.Rotate(1)))))
}

// settled returns the number of the shim's objects once no cleanup is pending.
func settled() int {
	for last := -1; ; {
		runtime.GC()
		time.Sleep(50 * time.Millisecond)
		now := bridge.LiveObjects()
		if now == last {
			return now
		}
		last = now
	}
}

func TestNoLeaks(t *testing.T) {
	before := settled()
	work := func() []interface{ Close() } {
		c := must(NewContext(tiny))
		secret, public, err := c.GenerateKey(everything)
		require.NoError(t, err)
		ct := must(public.Encrypt([]uint64{1}))
		require.Error(t, errorOf(ct.RotateMany(1, 2, 4)))
		return []interface{ Close() }{c, secret, public, ct, must(c.Encode(nil)), must(ct.Rotate(1)),
			must(public.UnmarshalCiphertext(must(ct.MarshalBinary())))}
	}
	values := work()
	require.Greater(t, bridge.LiveObjects(), before)
	for _, v := range values {
		v.Close()
	}
	require.LessOrEqual(t, bridge.LiveObjects(), before, "Close frees at once")
	work()
	require.Eventually(t, func() bool { return settled() <= before }, 10*time.Second, time.Millisecond, "so does the collector")
}

func TestManyGoroutines(t *testing.T) {
	p := newParty(t, tiny, everything)
	x, shared := p.random()
	_, doomed := p.random()
	want := rotated(p.each(func(i int) uint64 { return x[i] * x[i] }), 2)
	var group sync.WaitGroup
	for g := range 16 {
		group.Go(func() {
			for i := range 20 {
				assert.Equal(t, want, p.open(must(must(p.public.Encrypt(x)).Mul(shared)).Rotate(2)))
				if err := errorOf(doomed.Mul(doomed)); err != nil {
					assert.ErrorIs(t, err, ErrClosed)
				}
				if g+i == 20 {
					doomed.Close()
				}
			}
		})
	}
	group.Wait()
}

// draws returns a digest of each kind of thing that the shim samples.
func draws(p party, r he.Ring) []string {
	secret, _, _ := p.GenerateKey(KeyOptions{})
	ct := must(p.public.Encrypt(nil))
	var digests []string
	for _, data := range [][]byte{must(secret.MarshalBinary()), fmt.Append(nil, must(r.SampleSecret())), must(ct.MarshalBinary())} {
		digests = append(digests, fmt.Sprintf("%x", sha256.Sum256(data)))
	}
	return digests
}

func TestThreadsDrawDifferently(t *testing.T) {
	p, r := newParty(t, tiny, KeyOptions{}), must(registered(t).NewRing(ringOf(7, 40, 1, 1)))
	const threads = 8
	results := make(chan []string)
	for range threads {
		go func() {
			runtime.LockOSThread() // never unlocked, so that no thread serves twice
			results <- draws(p, r)
		}()
	}
	seen := map[string]bool{}
	for range threads {
		for _, draw := range <-results {
			seen[draw] = true
		}
	}
	require.Len(t, seen, 3*threads)
}

func TestProcessesDrawDifferentlyAndLeaveNoLog(t *testing.T) {
	const child = "GOPDQ_TEST_CHILD"
	if os.Getenv(child) != "" {
		fmt.Println(draws(newParty(t, tiny, KeyOptions{}), must(registered(t).NewRing(ringOf(7, 40, 1, 1)))))
		TestZeros(t) // makes HElib warn
		return
	}
	run := func(dir string) string {
		cmd := exec.Command(must(os.Executable()), "-test.run=^"+t.Name()+"$")
		cmd.Dir, cmd.Env = dir, append(os.Environ(), child+"=1")
		out := string(must(cmd.CombinedOutput()))
		require.NotContains(t, out, "WARNING")
		return out
	}
	empty, used := t.TempDir(), t.TempDir()
	log := filepath.Join(used, "helib.log")
	require.NoError(t, os.WriteFile(log, []byte("mine"), 0o600))
	first, second := run(empty), run(used)
	assert.NotEqual(t, first[:65], second[:65])
	assert.NotEqual(t, first[65:130], second[65:130])
	assert.Empty(t, must(os.ReadDir(empty)))
	assert.Equal(t, "mine", string(must(os.ReadFile(log))))
}
