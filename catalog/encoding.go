package catalog

import (
	"encoding/json"
	"fmt"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// stored is an object on disk: JSON with exactly one of these fields.
type stored struct {
	Schema    *Schema    `json:",omitempty"`
	Relation  *Relation  `json:",omitempty"`
	Role      *Role      `json:",omitempty"`
	Extension *Extension `json:",omitempty"`
	Database  *Database  `json:",omitempty"`
}

// Encode returns the stored form of an object.
func Encode(object Object) ([]byte, error) {
	var form stored
	switch object := object.(type) {
	case *Schema:
		form.Schema = object
	case *Relation:
		form.Relation = object
	case *Role:
		form.Role = object
	case *Extension:
		form.Extension = object
	case *Database:
		form.Database = object
	}
	return json.Marshal(form)
}

// Decode reverses Encode.
func Decode(data []byte) (Object, error) {
	var form stored
	if err := json.Unmarshal(data, &form); err != nil {
		return nil, sqlerr.New(sqlerr.DataCorrupted, "damaged catalog entry: %w", err)
	}
	switch {
	case form.Schema != nil:
		return form.Schema, nil
	case form.Relation != nil:
		return form.Relation, nil
	case form.Role != nil:
		return form.Role, nil
	case form.Extension != nil:
		return form.Extension, nil
	case form.Database != nil:
		return form.Database, nil
	}
	return nil, sqlerr.New(sqlerr.DataCorrupted, "catalog entry of unknown kind")
}

// plainColumn is Column without its JSON methods.
type plainColumn Column

type storedColumn struct {
	*plainColumn
	TypeOID OID
}

// MarshalJSON names the column's type by OID.
func (c *Column) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedColumn{(*plainColumn)(c), OID(c.Type.OID)})
}

// UnmarshalJSON reverses MarshalJSON.
func (c *Column) UnmarshalJSON(data []byte) error {
	form := storedColumn{plainColumn: (*plainColumn)(c)}
	if err := json.Unmarshal(data, &form); err != nil {
		return err
	}
	c.Type = types.ByOID(form.TypeOID)
	if c.Type == nil {
		return fmt.Errorf("column %q has the unknown type %d", c.Name, form.TypeOID)
	}
	return nil
}
