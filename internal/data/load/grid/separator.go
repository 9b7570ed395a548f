package grid

import "cmp"

// NoSeparator makes each line one cell.
const NoSeparator = '\n'

// SeparatorName returns what --separator calls a separator.
func SeparatorName(separator byte) string {
	names := map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar", ' ': "space", NoSeparator: "none"}
	return cmp.Or(names[separator], string(rune(separator)))
}
