package fault

import "strings"

// Split returns an error's text without its hint, and the hint.
func Split(text string) (message, hint string) {
	message, hint, _ = strings.Cut(text, "\nhint: ")
	return message, hint
}
