package phrase

// Capitalized returns words with a capital at the start, if that is a small ASCII letter.
func Capitalized(words string) string {
	if words == "" || words[0] < 'a' || words[0] > 'z' {
		return words
	}
	return string(words[0]-'a'+'A') + words[1:]
}
