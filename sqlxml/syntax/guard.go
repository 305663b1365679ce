package syntax

import (
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
)

// maxDepth bounds the score of checkDepth. The C parser recurses without checking its
// stack, so a long chain such as 1+1+… would kill the process.
var maxDepth = sync.OnceValue(func() int {
	const ample, bytesPerLevel = 10000, 800
	return int(min(ample, parserStack()/bytesPerLevel))
})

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
