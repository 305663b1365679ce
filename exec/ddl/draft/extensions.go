package draft

import (
	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// EditExtension locks an extension that the user must own, and returns a copy to change.
func (d *Editor) EditExtension(name string) (*catalog.Extension, error) {
	return lockFound(d, func() (*catalog.Extension, error) {
		extension := d.Scope().ExtensionNamed(name)
		if extension == nil {
			return nil, sqlerr.New(sqlerr.UndefinedObject, `extension "%s" does not exist`, name)
		}
		return new(*extension), d.RequireOwner(extension.Owner, "extension", name)
	})
}
