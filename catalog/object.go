package catalog

// OID identifies an object, in PostgreSQL's numbering.
type OID = uint32

// The objects that every database starts with.
const (
	PublicRole           OID = 0 // the grantee that stands for everyone
	DatabaseOID          OID = 5
	BootstrapRole        OID = 10
	SystemSchema         OID = 11
	PublicSchema         OID = 2200
	ReadAllDataRole      OID = 6181
	InformationSchema    OID = 13207
	plpgsqlExtension     OID = 13561
	FirstUserOID         OID = 16384
	BootstrapRoleName        = "postgres"
	SystemSchemaName         = "pg_catalog"
	TemporarySchemaAlias     = "pg_temp"
)

// Object is a *Schema, a *Relation, a *Role, an *Extension or the *Database.
type Object interface{ ID() OID }
