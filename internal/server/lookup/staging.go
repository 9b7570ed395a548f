package lookup

import (
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/pir"
)

// staging is the scratch memory in which a tile's words are dealt out to slots. A
// tile takes a few consecutive words from each of up to 4,096 bundles.
type staging struct {
	slots int
	// spans has the bytes with those words, span of them for each place and lane.
	spans []byte
	span  int
	// rows has the slots of each plaintext.
	rows []uint16
}

// pitch is the distance between rows. At a power of two they would all compete for
// one set of the processor's cache.
func (s *staging) pitch() int { return s.slots + 32 }

func (s *staging) row(i int) []uint16 { return s.rows[i*s.pitch():][:s.slots] }

func resized[T any](old []T, size int) []T { return slices.Grow(old[:0], size)[:size] }

// gather copies the spans together. In a loop that does nothing else, their reads
// from main memory overlap.
func (s *staging) gather(m *Matrix, t tile) {
	from := t.from * m.OutputWords() * pir.WordBits / 8
	s.span = (t.to*m.OutputWords()*pir.WordBits+7)/8 - from
	skipped, kept := m.bytes()
	count := m.Babies(t.query) * m.Giant * m.Lanes
	s.spans = resized(s.spans, count*s.span+pir.Overread)
	clear(s.spans)
	bundles := m.bundles()[t.query*m.Baby*m.Giant*m.Lanes:]
	for i, bundle := range bundles[:min(count, len(bundles))] {
		start, end := int(bundle-1)*kept+from-skipped, min(int(bundle)*kept, len(m.pages))
		if bundle > 0 && start < end {
			copy(s.spans[i*s.span:][:s.span], m.pages[start:end])
		}
	}
}

// transpose sets the rows from the spans.
func (s *staging) transpose(m *Matrix, t tile) {
	babies, perOutput := m.Babies(t.query), m.OutputWords()
	s.rows = resized(s.rows, (t.to-t.from)*babies*s.pitch())
	skip := t.from * perOutput * pir.WordBits % 8
	for place := range babies * m.Giant {
		spans := s.spans[place*m.Lanes*s.span:]
		for word := range perOutput {
			step, at := m.Spot(babies, place, word)
			for output := range t.to - t.from {
				out := s.rows[(output*babies+step)*s.pitch()+at*m.Lanes:][:m.Lanes]
				pir.ReadWords(out, spans, skip+(output*perOutput+word)*pir.WordBits, s.span)
			}
		}
	}
}
