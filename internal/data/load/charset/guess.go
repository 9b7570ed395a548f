package charset

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// guessWide knows UTF-16 without a mark by the zero halves of its ASCII
// characters. It returns nil for text with few zero bytes.
func guessWide(head []byte) (*Charset, error) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case (zeros[0]+zeros[1])*10 <= len(head):
		return nil, nil
	case zeros[1] > 8*zeros[0]:
		return utf16LE, nil
	case zeros[0] > 8*zeros[1]:
		return utf16BE, nil
	}
	return nil, errors.New("the file is not text, an .xlsx workbook or an SQLite file\nhint: export the table as CSV; if it is text, name its encoding with --encoding")
}

// guessCharset returns the charset in which the sample reads most like real
// text, or nil if none stands out.
func guessCharset(sample []byte) *Charset {
	valid, invalid := 0, 0
	for start, end := range highRuns(sample) {
		if utf8.Valid(sample[start:end]) {
			valid++
		} else {
			invalid++
		}
	}
	if valid >= invalid {
		return utf8Set // any damage is reported at its place
	}
	type guess struct {
		charset *Charset
		score   float64
	}
	guesses := []guess{{windows1252, westernScore(sample)}, {shiftJIS, japaneseScore(sample)}, {gb18030, chineseScore(sample)}}
	slices.SortFunc(guesses, func(a, b guess) int { return cmp.Compare(b.score, a.score) })
	switch best := guesses[0]; {
	case best.charset == windows1252 && valid*20 > invalid:
		return utf8Set // the two were joined, and 1252 would garble the UTF-8 part
	case best.score >= 0.7 && best.score >= guesses[1].score+0.2:
		return best.charset
	}
	return nil
}

// highRuns yields the start and end of each run of bytes beyond ASCII.
func highRuns(b []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for end := 0; end < len(b); end++ {
			start := end
			for end < len(b) && b[end] >= utf8.RuneSelf {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
		}
	}
}

func letterAt(b []byte, i int) bool { return 0 <= i && i < len(b) && (b[i]|0x20)-'a' < 26 }

// westernScore is the share of bytes that are usual signs, or letters that
// stand alone or in short runs within a word.
func westernScore(b []byte) float64 {
	const rare = "\uFFFDƒ†‡ˆ‰‹›¤¦¨¬¯¸¶˜‚"
	usual, all := 0, 0
	for start, end := range highRuns(b) {
		letters, signs := 0, 0
		for _, c := range b[start:end] {
			if c >= 0xc0 {
				letters++
			} else if !strings.ContainsRune(rare, charmap.Windows1252.DecodeByte(c)) {
				signs++
			}
		}
		inWord := letterAt(b, start-1) || letterAt(b, end)
		repeated := letters == 0 && bytes.Count(b[start:end], b[start:start+1]) == end-start
		if end-start == 1 || repeated || inWord && end-start <= 3 {
			usual += letters + signs
		}
		all += end - start
	}
	return float64(usual) / float64(all)
}

// pairScore averages the weights of a double-byte code's characters. weigh gets
// a lead byte and the next, and also returns the character's size. Western
// accents pair up by chance, but follow a letter, which halves the weight.
func pairScore(b []byte, c *Charset, weigh func(lead, trail byte) (float64, int)) float64 {
	if text, err := c.encoding.NewDecoder().Bytes(b); err != nil || bytes.Contains(text, []byte("\uFFFD")) {
		return 0
	}
	var sum, count float64
	for i, last := 0, 0; i < len(b); i++ {
		if b[i] < utf8.RuneSelf {
			continue
		}
		weight, size := weigh(b[i], b[min(i+1, len(b)-1)])
		if i != last && letterAt(b, i-1) {
			weight /= 2
		}
		sum, count, last = sum+min(weight, 1), count+1, i+size
		i = last - 1
	}
	return sum / count
}

func japaneseScore(b []byte) float64 {
	halfWidth := func(c byte) bool { return 0xa1 <= c && c <= 0xdf }
	return pairScore(b, shiftJIS, func(lead, _ byte) (float64, int) {
		switch {
		case halfWidth(lead):
			return 0.68, 1 // not enough alone: most other code pages read as these
		case lead == 0x80:
			return 0, 1
		case lead <= 0x98: // signs, kana and the first level of kanji
			return 1, 2
		}
		return 0.3, 2
	})
}

func chineseScore(b []byte) float64 {
	// Korean's EUC-KR reads as common characters too, but none above row C8.
	common, late := 0, 0
	score := pairScore(b, gb18030, func(lead, trail byte) (float64, int) {
		switch {
		case trail <= '9' && lead == 0x81: // Latin letters, which do belong in a word
			return 2, 4
		case lead == 0xa8 && 0xa1 <= trail && trail <= 0xc0: // those of pinyin
			return 2, 2
		case trail <= '9':
			return 0.5, 4
		case trail < 0xa1 || lead < 0xa1:
			return 0.2, 2
		case lead == 0xa1 || lead == 0xa3: // punctuation and full-width ASCII
			return 1, 2
		case 0xb0 <= lead && lead <= 0xd7: // the first level of GB 2312
			common++
			if lead > 0xc8 {
				late++
			}
			return 1, 2
		}
		return 0.4, 2
	})
	if common >= 24 && late == 0 {
		return min(score, 0.5)
	}
	return score
}
