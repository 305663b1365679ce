package constraints

import (
	"cmp"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/collation"
	"xpg/sqlxml/command"
	"xpg/sqlxml/stored"
)

// CopyIndex gives a table an index like one of source's, with its key if it has one, under a new name.
func CopyIndex(d *draft.Editor, table, source *catalog.Relation, index *catalog.Index) error {
	include := source.ColumnNames(index.Include)
	if key := source.KeyOf(index.OID); key != nil {
		return Add(d, table, command.ConstraintDefinition{
			Kind: key.Kind, Columns: source.ColumnNames(key.Columns), Include: include, NullsNotDistinct: index.NullsNotDistinct,
		})
	}
	c := &command.CreateIndex{Method: index.Method, Predicate: index.Predicate, Include: include, Unique: index.Unique, NullsNotDistinct: index.NullsNotDistinct}
	for _, key := range index.Keys {
		definition := command.IndexKeyDefinition{Expression: key.Expression, Descending: key.Descending, NullsFirst: key.NullsFirst}
		definition.PatternClass = key.PatternClass
		if key.HasCollate {
			definition.Collation = cmp.Or(collation.Named(key.Collation), collation.Default)
		}
		if key.Column != 0 {
			definition.Column = source.Column(key.Column).Name
			definition.Label = definition.Column
		} else {
			stored, err := stored.ParseExpression(key.Expression)
			if err != nil {
				return err
			}
			definition.Label = stored.KeyLabel()
		}
		c.Keys = append(c.Keys, definition)
	}
	_, err := addIndex(d, table, c, "idx")
	return err
}
