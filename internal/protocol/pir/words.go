package pir

import "encoding/binary"

// Overread is how many bytes past a word ReadWords may look at.
const Overread = 2

// ReadWords sets words[i] to the word that starts at a bit of data[i·stride:]. A
// page is its words in turn, each with its lowest bit first.
func ReadWords(words []uint16, data []byte, bit, stride int) {
	at, shift := bit/8, uint(bit%8)
	for i := range words {
		words[i] = uint16(binary.LittleEndian.Uint32(data[at:at+4])>>shift) & (1<<WordBits - 1)
		at += stride
	}
}

// AppendWords appends the bytes of a multiple of 8 words.
func AppendWords(data []byte, words []uint16) []byte {
	var pending, held uint32
	for _, word := range words {
		pending |= uint32(word&(1<<WordBits-1)) << held
		for held += WordBits; held >= 8; held -= 8 {
			data, pending = append(data, byte(pending)), pending>>8
		}
	}
	return data
}
