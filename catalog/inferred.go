package catalog

// Inferred is what a view has if it was designed from the documents of an xml column. It is replaced whole.
type Inferred struct {
	// Table and Column are the xml column.
	Table  OID
	Column int16
	// Design is in the form of package infer.
	Design string
	// Aliases are other names of the view in its schema. A relation that has one of them comes first.
	Aliases []string `json:",omitempty"`
	// Unlisted keeps the view out of the lists that clients show.
	Unlisted bool `json:",omitempty"`
	// Hidden are the names that resolve as columns, though neither * nor the system catalogs have them.
	Hidden []HiddenColumn `json:",omitempty"`
}

// HiddenColumn names an output of a view's definition, which may also be one of the view's Columns.
type HiddenColumn struct {
	Name   string
	Output int
}

// Inferred returns nil for any relation but an inferred view.
func (r *Relation) Inferred() *Inferred {
	if r.View == nil {
		return nil
	}
	return r.View.Inferred
}

// IsUnlisted reports whether the relation is left out of the lists that clients show.
func (r *Relation) IsUnlisted() bool { return r.Inferred() != nil && r.Inferred().Unlisted }

func (r *Relation) aliases() (names []relationName) {
	if inferred := r.Inferred(); inferred != nil {
		for _, alias := range inferred.Aliases {
			names = append(names, relationName{r.Schema, alias})
		}
	}
	return names
}
