package drop

import (
	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
)

func extensionNamed(d *draft.Editor, name string, cascade bool) error {
	extension, err := d.EditExtension(name)
	if err != nil {
		return err
	}
	r := NewRemoval(d, "extension "+name)
	if err := r.extension(extension); err != nil {
		return err
	}
	return r.Finish(cascade)
}

// extension drops one, with the views, defaults and checks that call its functions. None of those
// functions is immutable, so no index and no generated column can.
func (r *Removal) extension(extension *catalog.Extension) error {
	calls := func(owner *catalog.Relation, text string) bool {
		return sqltext.Calls(r.Editor, owner, text, extension)
	}
	if err := r.users(calls, "extension "+extension.Name); err != nil {
		return err
	}
	r.Txn.Drop(extension.OID)
	return nil
}
