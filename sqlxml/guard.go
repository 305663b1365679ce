package sqlxml

import (
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protoreflect"

	"xpg/internal/sqlerr"
)

// maxDepth bounds the score of checkDepth. The C parser recurses without checking its
// stack, so a long chain such as 1+1+… would kill the process.
var maxDepth = sync.OnceValue(func() int {
	const ample, bytesPerLevel = 10000, 800
	return int(min(ample, parserStack()/bytesPerLevel))
})

func errTooDeep() error {
	return sqlerr.New(sqlerr.StatementTooComplex, "statement is too deeply nested").
		WithHint("Split long chains of operators, joins or set operations.")
}

// checkDepth bounds the depth of the syntax tree without building it. A bracket level scores its
// longest run of tokens without a comma, plus its set operations, plus its highest inner score.
func checkDepth(text string) error {
	if len(text) < maxDepth() {
		return nil
	}
	scanned, err := pg.Scan(text)
	if err != nil {
		return parseError(err)
	}
	type level struct{ run, longest, setOps, inner int }
	levels := []level{{}}
	score := func(l level) int { return l.longest + l.setOps + l.inner }
	closeLevel := func() {
		last := len(levels) - 1
		levels[last-1].inner = max(levels[last-1].inner, score(levels[last]))
		levels = levels[:last]
	}
	for _, token := range scanned.Tokens {
		top := &levels[len(levels)-1]
		top.run++
		top.longest = max(top.longest, top.run)
		switch token.Token {
		case pg.Token_ASCII_40, pg.Token_ASCII_91:
			levels = append(levels, level{})
		case pg.Token_ASCII_41, pg.Token_ASCII_93:
			if len(levels) > 1 {
				closeLevel()
			}
		case pg.Token_ASCII_44:
			top.run = 0
		case pg.Token_UNION, pg.Token_INTERSECT, pg.Token_EXCEPT:
			top.setOps++
		case pg.Token_ASCII_59:
			if len(levels) == 1 && score(*top) <= maxDepth() {
				*top = level{}
			}
		}
	}
	for len(levels) > 1 {
		closeLevel()
	}
	if score(levels[0]) > maxDepth() {
		return errTooDeep()
	}
	return nil
}

// bigLiteral is the size from which a string goes around the parser, which would copy it many times.
const bigLiteral = 32 << 10

// parseWithBigStrings parses text with its big strings blanked out, and puts them back into the tree.
func parseWithBigStrings(text string) (*pg.ParseResult, error) {
	if len(text) < bigLiteral {
		return parseGuarded(text)
	}
	bigStrings := map[int32]string{}
	var blanked strings.Builder
	literals, _ := scanLiterals(text)
	for _, literal := range literals {
		if size := literal.end - literal.start; size >= bigLiteral && literal.quoted {
			bigStrings[int32(literal.start)] = literal.value(text)
			blanked.WriteString(text[blanked.Len():literal.start])
			// The same length keeps every later location.
			blanked.WriteString("''")
			blanked.WriteString(strings.Repeat(" ", size-2))
		}
	}
	if len(bigStrings) == 0 {
		return parseGuarded(text)
	}
	blanked.WriteString(text[blanked.Len():])
	tree, err := parseGuarded(blanked.String())
	if err != nil {
		// Blanks and characters differ in number, so only the text itself gives the error's position.
		return parseGuarded(text)
	}
	walkTree(tree.ProtoReflect(), func(message protoreflect.Message) {
		if constant, ok := message.Interface().(*pg.A_Const); ok && constant.GetSval() != nil {
			if value, ok := bigStrings[constant.Location]; ok {
				constant.GetSval().Sval = value
				delete(bigStrings, constant.Location)
			}
		}
	})
	if len(bigStrings) > 0 {
		// A string that is no expression, such as a COMMENT's, has no location to find it by.
		return parseGuarded(text)
	}
	return tree, nil
}
