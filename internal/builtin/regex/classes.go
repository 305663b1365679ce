package regex

import (
	"sync"
	"unicode"

	"xpg/internal/collation"
)

// classTable has the sets by the names that they have in brackets.
type classTable map[string]charSet

var classNames = [collation.Classes]string{
	collation.Alnum: "alnum", collation.Alpha: "alpha", collation.Digit: "digit", collation.Graph: "graph", collation.Lower: "lower",
	collation.Print: "print", collation.Punct: "punct", collation.Space: "space", collation.Upper: "upper",
}

// escapedClasses is by the letter after the backslash, whose capital stands for all other characters.
var escapedClasses = map[rune]string{'d': "digit", 's': "space", 'w': "word", 'D': "digit", 'S': "space", 'W': "word"}

// narrowClasses has only the ASCII characters of each class, and wideClasses has all.
var narrowClasses, wideClasses = classesUpTo(unicode.MaxASCII), classesUpTo(unicode.MaxRune)

// classesUpTo returns a function that makes each table once.
func classesUpTo(last rune) func(collation.Letters) classTable {
	var tables [collation.LanguageLetters + 1]func() classTable
	for letters := range tables {
		tables[letters] = sync.OnceValue(func() classTable { return newClassTable(collation.Letters(letters), last) })
	}
	return func(letters collation.Letters) classTable { return tables[letters]() }
}

func newClassTable(letters collation.Letters, last rune) classTable {
	table := classTable{"ascii": {0, 0x7f}, "blank": charSet("\t\t  "), "cntrl": {0, 0x1f, 0x7f, 0x9f}, "xdigit": charSet("09AFaf")}
	bounds := collation.ClassBounds(last)
	for class, name := range classNames {
		var set charSet
		for i := 1; i < len(bounds); i++ {
			if letters.Is(collation.Class(class), bounds[i-1]) {
				set = append(set, bounds[i-1], bounds[i]-1)
			}
		}
		table[name] = set.merged()
	}
	table["word"] = append(charSet("__"), table["alnum"]...).merged()
	return table
}

// withOtherCases returns a range together with the other cases of its letters.
func withOtherCases(low, high rune, letters collation.Letters) charSet {
	set := charSet{low, high}
	for _, cased := range unicode.CaseRanges {
		if rune(cased.Lo) > high {
			break
		}
		for r := max(low, rune(cased.Lo)); r <= min(high, rune(cased.Hi)); r++ {
			for _, other := range [...]rune{letters.ToLower(r), letters.ToUpper(r)} {
				if other < low || other > high {
					set = append(set, other, other)
				}
			}
		}
	}
	return set.merged()
}
