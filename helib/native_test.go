//go:build helib

package helib

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
)

// buildPeer compiles testdata/peer.cpp against the HElib that cgo finds.
func buildPeer(t *testing.T) string {
	env := func(name string) []string {
		return strings.Fields(string(must(exec.Command("go", "env", name).Output())))
	}
	program := filepath.Join(t.TempDir(), "peer")
	args := slices.Concat(env("CXX"), env("CGO_CPPFLAGS"), env("CGO_CXXFLAGS"),
		[]string{"-std=c++17", "-O0", "-g0", "-DHELIB_THREADS", "-o", program, "testdata/peer.cpp"},
		env("CGO_LDFLAGS"), []string{"-lhelib", "-lntl", "-lgmp", "-pthread"})
	out, err := exec.Command(args[0], args[1:]...).CombinedOutput()
	require.NoError(t, err, "%s", out)
	return program
}

// peer is a running peer.cpp. Data goes both ways through one file.
type peer struct {
	t    *testing.T
	in   io.Writer
	out  *bufio.Reader
	file string
}

func startPeer(t *testing.T, program string, p Params) peer {
	cmd := exec.Command(program, strings.Fields(fmt.Sprint(p.M, p.P, p.Bits, p.C))...)
	cmd.Dir, cmd.Stderr = t.TempDir(), t.Output()
	in, out := must(cmd.StdinPipe()), must(cmd.StdoutPipe())
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		in.Close()
		require.NoError(t, cmd.Wait())
	})
	return peer{t, in, bufio.NewReader(out), filepath.Join(cmd.Dir, "data")}
}

// ask returns the file as the command leaves it, and the numbers that it prints.
func ask[N int | uint64](p peer, command string, data []byte, args ...N) (file []byte, printed []uint64) {
	require.NoError(p.t, os.WriteFile(p.file, data, 0o600))
	must(fmt.Fprintln(p.in, command, "data", strings.Trim(fmt.Sprint(args), "[]")))
	line, err := p.out.ReadString('\n')
	require.NoError(p.t, err, command)
	for word := range strings.FieldsSeq(line) {
		printed = append(printed, must(strconv.ParseUint(word, 10, 64)))
	}
	return must(os.ReadFile(p.file)), printed
}

func (p peer) decrypt(ct *Ciphertext) []uint64 {
	_, slots := ask[int](p, "decrypt", must(ct.MarshalNative()))
	return slots
}

func TestNativePeer(t *testing.T) {
	program := buildPeer(t)

	t.Run("compress under HElib's key", func(t *testing.T) {
		params := PaperParams()
		if testing.Short() { // HElib's slot tables take seconds
			params.M, params.Insecure = 1024, true
		}
		cpp, p := startPeer(t, program, params), newParty(t, params, KeyOptions{})
		context, _ := ask[int](cpp, "context", nil)
		require.Equal(t, context, must(p.MarshalNative()))

		db, _ := p.random()
		v, want := p.sparse(db, 8)
		d := p.each(func(i int) uint64 { return v[i] * db[i] })
		plan := must(compress.NewPlan(p.Slots(), params.P, len(db), 8, compress.Options{Form: compress.Packed}))
		key, _ := ask(cpp, "generate", nil, plan.Rotations()...)
		public := must(p.UnmarshalPublicKey(key))
		var inputs []*Ciphertext
		for first, columns := 0, p.Slots()/2; first < len(db); first += columns {
			ct, _ := ask(cpp, "encrypt", nil, slices.Concat(v[first:][:columns], d[first:][:columns])...)
			inputs = append(inputs, must(public.UnmarshalCiphertext(ct)))
		}
		answer := must(must(compress.New(plan, public.Scheme())).CompPacked(t.Context(), inputs))
		require.Equal(t, want, must(plan.Decomp([][]uint64{cpp.decrypt(must(answer[0].ModSwitch(0)))})))
	})

	t.Run("compute under Go's key", func(t *testing.T) {
		params := Params{M: 256, P: 786433, Bits: 250, C: 3, Insecure: true}
		cpp, p := startPeer(t, program, params), newParty(t, params, everything)
		ask[int](cpp, "adopt", must(p.secret.MarshalNative()))
		x, ct := p.random()
		require.Equal(t, rotated(x, 5), cpp.decrypt(must(ct.Rotate(5))))
		result, _ := ask[int](cpp, "square-rotate", must(ct.MarshalNative()))
		require.Equal(t, rotated(p.each(func(i int) uint64 { return x[i] * x[i] }), 1), p.open(p.public.UnmarshalCiphertext(result)))
	})
}
