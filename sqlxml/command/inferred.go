package command

import "xpg/catalog"

// SaveInferredView creates or replaces a view from its design. It has no SQL of its own.
// Unlike CREATE OR REPLACE VIEW, it may rename and hide columns, and change their types.
type SaveInferredView struct {
	Schema catalog.OID
	// Replaces is 0 for a new view.
	Replaces                  catalog.OID
	Name, Definition, Comment string
	// Columns are the first outputs of the definition.
	Columns  []InferredColumn
	Inferred *catalog.Inferred
	// Retypes is set if some columns change their types. AsText names those that become text unasked,
	// which a dependent view that compares them would then do letter by letter.
	Retypes bool
	AsText  []string
}

// InferredColumn is a column of an inferred view. Former is the name that it has now, or "" if it is new.
type InferredColumn struct{ Name, Former, Comment string }

// Tag implements Command.
func (*SaveInferredView) Tag() string { return "CREATE VIEW" }
