package command

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/sqlxml/syntax"
)

// Read translates a statement for which IsQuery is false.
func Read(s *syntax.Statement) (Command, error) {
	reader := reader{statement: s}
	command := reader.command(s.Tree)
	if reader.err != nil {
		return nil, reader.err
	}
	return command, nil
}

func (r *reader) command(node *pg.Node) Command {
	for _, family := range []func(*pg.Node) Command{r.sessionCommand, r.definition, r.alteration, r.accessCommand} {
		if command := family(node); command != nil {
			return command
		}
	}
	r.unsupported(commandWords(node))
	return nil
}
