// Package xmlsql is SQL/XML at run time: xpath() and its kin, the rows of XMLTABLE,
// the constructors, and the functions that describe or export XML. It turns nodes
// into SQL values and SQL values into XML, as PostgreSQL does.
//
// It finds nodes through paths, and imports no operator: what it needs of a statement is a Host,
// and of a session a Session. All its values belong to one run of one statement.
package xmlsql
