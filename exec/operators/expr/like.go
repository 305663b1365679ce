package expr

import (
	"encoding/binary"
	"strings"

	"xpg/exec/vector"
	"xpg/internal/search"
	"xpg/internal/types"
)

// likeLoop returns the loop of LIKE or one of its kin, or nil for any other operator. It
// takes the constant patterns that are one literal, with or without a % on either side.
func likeLoop(operator string) loop {
	kind, isNegated := strings.CutPrefix(operator, "!")
	folds := kind == "~~*"
	if kind != "~~" && !folds {
		return nil
	}
	var pattern literalPattern
	var lowered []byte
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		source := args[1].At(rows[0])
		if !args[1].IsConstant() || source.IsNull() || len(source.Text()) > shortText {
			return 0
		}
		if !source.Same(pattern.source) {
			pattern = parseLiteralPattern(source)
			if folds {
				literal, isASCII := appendLowered(nil, pattern.literal)
				pattern.literal, pattern.isLiteral = string(literal), pattern.isLiteral && isASCII
			}
		}
		if !pattern.isLiteral {
			return 0
		}
		for i, row := range rows {
			v := args[0].At(row)
			text, isEasy := v.Text(), !v.IsNull() && len(v.Text()) <= shortText
			if isEasy && folds {
				lowered, isEasy = appendLowered(lowered[:0], text)
				text = types.OwnedText(lowered).Text()
			}
			if !isEasy {
				return i
			}
			results[row] = types.Bool(pattern.matches(text) != isNegated)
		}
		return len(rows)
	}
}

type literalPattern struct {
	source                      types.Value
	literal                     string
	isLiteral, anyStart, anyEnd bool
}

func parseLiteralPattern(source types.Value) literalPattern {
	p := literalPattern{source: source}
	p.literal, p.anyStart = strings.CutPrefix(source.Text(), "%")
	p.literal, p.anyEnd = strings.CutSuffix(p.literal, "%")
	p.isLiteral = !strings.ContainsAny(p.literal, `%_\`)
	return p
}

func (p *literalPattern) matches(text string) bool {
	switch {
	case p.anyStart && p.anyEnd:
		return search.Contains(text, p.literal)
	case p.anyStart:
		return strings.HasSuffix(text, p.literal)
	case p.anyEnd:
		return strings.HasPrefix(text, p.literal)
	}
	return text == p.literal
}

// appendLowered appends text in lower case, if it is all ASCII.
func appendLowered(dst []byte, text string) (_ []byte, isASCII bool) {
	const lowBits, highBits = 0x0101010101010101, 0x8080808080808080
	// Whole words are lowered at once, with zeros after the text to fill the last.
	start := len(dst)
	dst = append(append(dst, text...), 0, 0, 0, 0, 0, 0, 0)
	var all uint64
	for rest := dst[start:]; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		capitals := (word + (0x80-'A')*lowBits) &^ (word + (0x7f-'Z')*lowBits) & highBits
		binary.LittleEndian.PutUint64(rest, word|capitals>>2)
		all |= word
	}
	return dst[:start+len(text)], all&highBits == 0
}
