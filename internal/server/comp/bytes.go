package comp

import "github.com/gopdq/gopdq/internal/protocol/wire"

// Size returns the bytes of the packets in an answer.
func (l *Layout) Size() (size int64) {
	for _, count := range l.Packets() {
		size += wire.NumbersSize(l.Final.N(), l.Bits) + wire.NumbersSize(count, l.C0Bits())
	}
	return size
}

// Write writes each packet's c1, then its c0.
func (l *Layout) Write(w *wire.Writer, packets []Packet) {
	for _, packet := range packets {
		w.Numbers(packet.C1, l.Bits)
		w.Numbers(packet.C0, l.C0Bits())
	}
}

// Read reads what Write wrote.
func (l *Layout) Read(r *wire.Reader) (packets []Packet, err error) {
	for _, count := range l.Packets() {
		var packet Packet
		if packet.C1, err = r.Numbers(l.Final.N(), l.Bits); err != nil {
			return nil, err
		}
		if packet.C0, err = r.Numbers(count, l.C0Bits()); err != nil {
			return nil, err
		}
		packets = append(packets, packet)
	}
	return packets, nil
}

// Share returns the part of an answer that the words from to to take.
func (l *Layout) Share(from, to int) float64 {
	outputs := 0
	for word := from; word < to; word++ {
		outputs += l.groups(word)
	}
	return float64(outputs) / float64(l.outputs())
}
