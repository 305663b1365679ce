package collation

import (
	"slices"
	"unicode"
	"unicode/utf8"
)

// Class is a class of characters that depends on the collation, such as [[:alpha:]].
type Class uint8

// The classes.
const (
	Alnum Class = iota
	Alpha
	Digit
	Graph
	Lower
	Print
	Punct
	Space
	Upper
	// Classes counts them.
	Classes
)

// Is reports whether a character is in a class.
func (l Letters) Is(class Class, r rune) bool {
	switch {
	case l == LanguageLetters:
		return isByCategory(class, r)
	case r < utf8.RuneSelf:
		return isInASCII(class, r)
	}
	return l == UnicodeLetters && isBeyondASCII(class, r)
}

func isInASCII(class Class, r rune) bool {
	isLetter, isDigit := 'a' <= r|0x20 && r|0x20 <= 'z', '0' <= r && r <= '9'
	switch class {
	case Alnum:
		return isLetter || isDigit
	case Alpha:
		return isLetter
	case Digit:
		return isDigit
	case Graph:
		return '!' <= r && r <= '~'
	case Lower:
		return isLetter && r >= 'a'
	case Print:
		return ' ' <= r && r <= '~'
	case Punct:
		return '!' <= r && r <= '~' && !isLetter && !isDigit
	case Space:
		return r == ' ' || '\t' <= r && r <= '\r'
	}
	return isLetter && r < 'a'
}

// isBeyondASCII has the classes of C.UTF-8. The digits of other scripts count as letters there,
// since C allows only ten.
func isBeyondASCII(class Class, r rune) bool {
	switch class {
	case Alnum, Alpha:
		return unicode.In(r, unicode.L, unicode.Nl, unicode.Nd, unicode.Other_Alphabetic, unicode.Other_Lowercase, unicode.Other_Uppercase)
	case Digit:
		return false
	case Graph:
		return isBeyondASCII(Print, r) && !isBeyondASCII(Space, r)
	case Lower:
		return unicode.In(r, unicode.Ll, unicode.Other_Lowercase) || unicode.ToUpper(r) != r
	case Print:
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Zs, unicode.Cf, unicode.Co)
	case Punct:
		return isBeyondASCII(Graph, r) && !isBeyondASCII(Alpha, r)
	case Space:
		isNoBreak := r == '\u00a0' || r == '\u2007' || r == '\u202f'
		return unicode.Is(unicode.Z, r) && !isNoBreak
	}
	return unicode.In(r, unicode.Lu, unicode.Other_Uppercase) || unicode.ToLower(r) != r
}

// isByCategory has the classes of ICU, which follow Unicode's general categories.
func isByCategory(class Class, r rune) bool {
	switch class {
	case Alnum:
		return unicode.IsLetter(r) || unicode.IsDigit(r)
	case Alpha:
		return unicode.IsLetter(r)
	case Digit:
		return unicode.IsDigit(r)
	case Graph:
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Co)
	case Lower:
		return unicode.IsLower(r)
	case Print:
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Z)
	case Punct:
		return unicode.IsPunct(r)
	case Space:
		return unicode.IsSpace(r) || '\x1c' <= r && r <= '\x1f'
	}
	return unicode.IsUpper(r)
}

// ClassBounds cuts the characters up to last into runs, within each of which all are in the same
// classes. It returns the start of each run, and then the character after last.
func ClassBounds(last rune) []rune {
	var bounds []rune
	addSingles := func(low, high rune) {
		for r := low; r <= high+1; r++ {
			bounds = append(bounds, r)
		}
	}
	addRange := func(low, high, stride uint32) {
		if stride == 1 {
			bounds = append(bounds, rune(low), rune(high)+1)
			return
		}
		for r := rune(low); r <= rune(high); r += rune(stride) {
			bounds = append(bounds, r, r+1)
		}
	}
	addSingles(0, unicode.MaxLatin1)
	if last > unicode.MaxLatin1 {
		addSingles('\u2000', '\u202f') // some of these spaces do not break
		for _, cased := range unicode.CaseRanges {
			addSingles(rune(cased.Lo), rune(cased.Hi))
		}
		for _, table := range []*unicode.RangeTable{
			unicode.L, unicode.Ll, unicode.Lu, unicode.M, unicode.N, unicode.Nd, unicode.Nl, unicode.P, unicode.S, unicode.Z, unicode.Zs,
			unicode.Cf, unicode.Co, unicode.Other_Alphabetic, unicode.Other_Lowercase, unicode.Other_Uppercase,
		} {
			for _, r := range table.R16 {
				addRange(uint32(r.Lo), uint32(r.Hi), uint32(r.Stride))
			}
			for _, r := range table.R32 {
				addRange(r.Lo, r.Hi, r.Stride)
			}
		}
	}
	bounds = slices.DeleteFunc(bounds, func(r rune) bool { return r > last })
	slices.Sort(bounds)
	return append(slices.Compact(bounds), last+1)
}
