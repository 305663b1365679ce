package types

// The types, with PostgreSQL's OIDs. An array type is its element's Array.
var (
	Boolean     = define(16, 1000, "bool", "boolean", BooleanCategory, 1)
	Int2        = define(21, 1005, "int2", "smallint", NumericCategory, 2)
	Int4        = define(23, 1007, "int4", "integer", NumericCategory, 4)
	Int8        = define(20, 1016, "int8", "bigint", NumericCategory, 8)
	Float4      = define(700, 1021, "float4", "real", NumericCategory, 4)
	Float8      = define(701, 1022, "float8", "double precision", NumericCategory, 8)
	Numeric     = define(1700, 1231, "numeric", "numeric", NumericCategory, -1)
	TextType    = define(25, 1009, "text", "text", StringCategory, -1)
	Varchar     = define(1043, 1015, "varchar", "character varying", StringCategory, -1)
	Bpchar      = define(1042, 1014, "bpchar", "character", StringCategory, -1)
	Bytea       = define(17, 1001, "bytea", "bytea", UserCategory, -1)
	UUID        = define(2950, 2951, "uuid", "uuid", UserCategory, 16)
	Date        = define(1082, 1182, "date", "date", DateTimeCategory, 4)
	Time        = define(1083, 1183, "time", "time without time zone", DateTimeCategory, 8)
	Timetz      = define(1266, 1270, "timetz", "time with time zone", DateTimeCategory, 12)
	Timestamp   = define(1114, 1115, "timestamp", "timestamp without time zone", DateTimeCategory, 8)
	Timestamptz = define(1184, 1185, "timestamptz", "timestamp with time zone", DateTimeCategory, 8)
	Interval    = define(1186, 1187, "interval", "interval", TimespanCategory, 16)
	JSON        = define(114, 199, "json", "json", UserCategory, -1)
	JSONB       = define(3802, 3807, "jsonb", "jsonb", UserCategory, -1)
	JSONPath    = define(4072, 4073, "jsonpath", "jsonpath", UserCategory, -1)
	XML         = define(142, 143, "xml", "xml", UserCategory, -1)
)

// The types of the system catalogs. Name, Char, ACLItem, NodeTree and Inet are text
// inside; the vectors are arrays that start at 0; the rest are integers.
var (
	Name         = define(19, 1003, "name", "name", StringCategory, 64)
	Char         = define(18, 1002, "char", `"char"`, InternalCategory, 1)
	OID          = define(26, 1028, "oid", "oid", NumericCategory, 4)
	XID          = define(28, 1011, "xid", "xid", UserCategory, 4)
	TID          = define(27, 1010, "tid", "tid", UserCategory, 6)
	Int2Vector   = define(22, 1006, "int2vector", "int2vector", ArrayCategory, -1)
	OIDVector    = define(30, 1013, "oidvector", "oidvector", ArrayCategory, -1)
	ACLItem      = define(1033, 1034, "aclitem", "aclitem", UserCategory, 12)
	NodeTree     = define(194, 0, "pg_node_tree", "pg_node_tree", InternalCategory, -1)
	Inet         = define(869, 1041, "inet", "inet", NetworkCategory, -1)
	LSN          = define(3220, 3221, "pg_lsn", "pg_lsn", UserCategory, 8)
	Regproc      = define(24, 1008, "regproc", "regproc", NumericCategory, 4)
	Regprocedure = define(2202, 2207, "regprocedure", "regprocedure", NumericCategory, 4)
	Regoper      = define(2203, 2208, "regoper", "regoper", NumericCategory, 4)
	Regoperator  = define(2204, 2209, "regoperator", "regoperator", NumericCategory, 4)
	Regclass     = define(2205, 2210, "regclass", "regclass", NumericCategory, 4)
	Regtype      = define(2206, 2211, "regtype", "regtype", NumericCategory, 4)
	Regnamespace = define(4089, 4090, "regnamespace", "regnamespace", NumericCategory, 4)
	Regrole      = define(4096, 4097, "regrole", "regrole", NumericCategory, 4)
)

// The pseudo-types. A value of Unknown is a literal's text.
var (
	Record             = define(2249, 2287, "record", "record", PseudoCategory, -1)
	Unknown            = define(705, 0, "unknown", "unknown", UnknownCategory, -2)
	Void               = define(2278, 0, "void", "void", PseudoCategory, 4)
	Any                = define(2276, 0, "any", `"any"`, PseudoCategory, 4)
	AnyElement         = define(2283, 0, "anyelement", "anyelement", PseudoCategory, 4)
	AnyArray           = define(2277, 0, "anyarray", "anyarray", PseudoCategory, -1)
	AnyNonArray        = define(2776, 0, "anynonarray", "anynonarray", PseudoCategory, 4)
	AnyCompatible      = define(5077, 0, "anycompatible", "anycompatible", PseudoCategory, 4)
	AnyCompatibleArray = define(5078, 0, "anycompatiblearray", "anycompatiblearray", PseudoCategory, -1)
)

// The types below came after the first release. The OIDs of a type's input and output functions
// follow the order of definition, so a new type goes last.

// Bit strings are held as their text, of the digits 0 and 1.
var (
	Bit    = define(1560, 1561, "bit", "bit", BitStringCategory, -1)
	Varbit = define(1562, 1563, "varbit", "bit varying", BitStringCategory, -1)
)

// More types of the system catalogs.
var (
	CID           = define(29, 1012, "cid", "cid", UserCategory, 4)
	Regcollation  = define(4191, 4192, "regcollation", "regcollation", NumericCategory, 4)
	Regconfig     = define(3734, 3735, "regconfig", "regconfig", NumericCategory, 4)
	Regdictionary = define(3769, 3770, "regdictionary", "regdictionary", NumericCategory, 4)
)

// The pseudo-types that only catalogs mention.
var (
	Cstring      = define(2275, 1263, "cstring", "cstring", PseudoCategory, -2)
	Internal     = definePseudo(2281, "internal", 8)
	IndexHandler = definePseudo(325, "index_am_handler", 4)
	TableHandler = definePseudo(269, "table_am_handler", 4)

	_ = []*Type{
		definePseudo(2279, "trigger", 4), definePseudo(3838, "event_trigger", 4), definePseudo(2280, "language_handler", 4),
		definePseudo(3115, "fdw_handler", 4), definePseudo(3310, "tsm_handler", 4), definePseudo(32, "pg_ddl_command", 8),
		definePseudo(3500, "anyenum", 4), definePseudo(3831, "anyrange", -1), definePseudo(4537, "anymultirange", -1),
		definePseudo(5079, "anycompatiblenonarray", 4), definePseudo(5080, "anycompatiblerange", -1), definePseudo(4538, "anycompatiblemultirange", -1),
	}
)

// RegTypes are the OIDs that are read and written as names.
var RegTypes = []*Type{Regproc, Regprocedure, Regoper, Regoperator, Regclass, Regtype, Regnamespace, Regrole, Regcollation, Regconfig, Regdictionary}

func definePseudo(oid uint32, name string, size int16) *Type {
	return define(oid, 0, name, name, PseudoCategory, size)
}

// IsPolymorphic reports whether the type stands for others in a signature.
func (t *Type) IsPolymorphic() bool {
	switch t {
	case AnyElement, AnyArray, AnyNonArray, AnyCompatible, AnyCompatibleArray:
		return true
	}
	return false
}
