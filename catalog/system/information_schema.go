package system

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/types"
)

// informationViews show only what the user owns or has some privilege on.
var informationViews = map[string]producer{
	"information_schema_catalog_name": func(s *scan) { s.add(s.Database) },
	"character_sets":                  func(s *scan) { s.add(nil, nil, "UTF8", "UCS", "UTF8", s.Database, catalog.SystemSchemaName, "C") },
	"collations": func(s *scan) {
		for _, c := range collation.All() {
			s.add(s.Database, catalog.SystemSchemaName, c.Name, "NO PAD")
		}
	},
	"schemata": func(s *scan) {
		for _, schema := range s.Schemas() {
			if s.AllowsInSchema(s.User, schema, catalog.Usage) || s.AllowsInSchema(s.User, schema, catalog.Create) {
				s.add(s.Database, schema.Name, roleName(s.Catalog, schema.Owner))
			}
		}
	},
	"enabled_roles": func(s *scan) {
		for _, role := range s.Roles() {
			if s.ActsAs(s.User, role.OID) {
				s.add(role.Name)
			}
		}
	},
	"applicable_roles": func(s *scan) {
		eachMembership(s.Catalog, func(member *catalog.Role, m catalog.Membership) {
			if s.ActsAs(s.User, member.OID) {
				s.add(member.Name, roleName(s.Catalog, m.Role), m.Admin)
			}
		})
	},
	"tables": func(s *scan) {
		for _, r := range s.accessible(catalog.KindTable, catalog.KindView) {
			kind := choose(r.Temporary, "LOCAL TEMPORARY", choose(r.Kind == catalog.KindView, "VIEW", "BASE TABLE"))
			s.add(s.Database, s.schemaName(r), r.Name, kind, fields{"is_insertable_into": writable(r), "is_typed": false})
		}
	},
	"views": func(s *scan) {
		for _, r := range s.accessible(catalog.KindView) {
			s.add(s.Database, s.schemaName(r), r.Name, valueIf(s.ActsAs(s.User, r.Owner), viewDefinition(s.session, r)), "NONE", false, false, false, false, false)
		}
	},
	"columns": columnRows,
	"column_udt_usage": func(s *scan) {
		for _, r := range s.accessible(catalog.KindTable, catalog.KindView) {
			for _, column := range r.Columns {
				s.add(s.Database, catalog.SystemSchemaName, column.Type.Name, s.Database, s.schemaName(r), r.Name, column.Name)
			}
		}
	},
	"element_types": func(s *scan) {
		for _, r := range s.accessible(catalog.KindTable, catalog.KindView) {
			for _, column := range r.Columns {
				if column.Type.IsArray() {
					s.add(s.Database, s.schemaName(r), r.Name, "TABLE", strconv.Itoa(int(column.Number)), s.standardType(column.Type.Elem),
						fields{"dtd_identifier": fmt.Sprint("a", column.Number)})
				}
			}
		}
	},
	"routines": func(s *scan) {
		for _, f := range installedFunctions(s.session) {
			s.add(s.Database, functionSchema(s.Catalog, f).Name, specificName(f), s.Database, functionSchema(s.Catalog, f).Name, f.Name, valueIf(f.Aggregate == nil && !f.Window, "FUNCTION"), fields{
				"data_type": s.standardType(f.Result)["data_type"], "type_udt_catalog": s.Database, "type_udt_schema": catalog.SystemSchemaName,
				"type_udt_name": f.Result.Name, "routine_body": "EXTERNAL", "external_language": "INTERNAL", "parameter_style": "GENERAL",
				"is_deterministic": f.Volatility == builtin.Immutable, "is_null_call": !f.CallOnNull, "security_type": "INVOKER",
			})
		}
	},
	"parameters": func(s *scan) {
		for _, f := range installedFunctions(s.session) {
			for i, t := range declaredArgs(f) {
				var name any
				if f.ArgNames != nil {
					name = nonEmpty(f.ArgNames[i])
				}
				s.add(s.Database, functionSchema(s.Catalog, f).Name, specificName(f), i+1, "IN", false, false, name, s.standardType(t))
			}
		}
	},
	"sequences": func(s *scan) {
		for _, r := range s.accessible(catalog.KindSequence) {
			if owner := owningColumn(s.Catalog, r); owner == nil || owner.Identity == catalog.NoIdentity {
				q, t := r.Sequence, types.ByOID(r.Sequence.Type)
				s.add(s.Database, s.schemaName(r), r.Name, t.SQLName, 8*t.Size, 2, 0, q.Start, q.Min, q.Max, q.Increment, q.Cycle)
			}
		}
	},
	"view_table_usage": viewUses(func(s *scan, view, table *catalog.Relation, _ []int16) {
		s.add(s.Database, s.schemaName(view), view.Name, s.Database, s.schemaName(table), table.Name)
	}),
	"view_column_usage": viewUses(func(s *scan, view, table *catalog.Relation, columns []int16) {
		for _, name := range table.ColumnNames(columns) {
			s.add(s.Database, s.schemaName(view), view.Name, s.Database, s.schemaName(table), table.Name, name)
		}
	}),

	"table_constraints": constraintsAndNotNulls(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		var nullsDistinct any
		if c.Kind == catalog.Unique {
			nullsDistinct = !r.IndexByOID(c.Index).NullsNotDistinct
		}
		s.add(s.Database, s.schemaName(r), c.Name, s.Database, s.schemaName(r), r.Name, constraintWords[c.Kind], c.Deferrable, c.Deferred, true, nullsDistinct)
	}),
	"check_constraints": constraintsAndNotNulls(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		if c.Kind == catalog.Check {
			s.add(s.Database, s.schemaName(r), c.Name, checkClause(s.session, r, c))
		}
	}),
	"key_column_usage": constraints(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		for i, name := range r.ColumnNames(choose(c.Kind == catalog.Check, nil, c.Columns)) {
			var referenced any
			if index := s.Relation(c.Index); c.References != nil && index != nil {
				referenced = 1 + slices.IndexFunc(index.Index.Keys, func(key catalog.IndexKey) bool { return key.Column == c.References.Columns[i] })
			}
			s.add(s.Database, s.schemaName(r), c.Name, s.Database, s.schemaName(r), r.Name, name, i+1, referenced)
		}
	}),
	"referential_constraints": constraints(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		if to := c.References; to != nil {
			table, key := s.Relation(to.Table), fields{}
			if other := table.KeyOf(c.Index); other != nil {
				key = fields{"unique_constraint_catalog": s.Database, "unique_constraint_schema": s.schemaName(table), "unique_constraint_name": other.Name}
			}
			s.add(s.Database, s.schemaName(r), c.Name, key, fields{
				"match_option": choose(to.MatchFull, "FULL", "NONE"), "update_rule": actionWords[to.OnUpdate], "delete_rule": actionWords[to.OnDelete],
			})
		}
	}),
	"constraint_column_usage": constraints(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		table, columns := s.constrained(r, c)
		for _, name := range table.ColumnNames(columns) {
			s.add(s.Database, s.schemaName(table), table.Name, name, s.Database, s.schemaName(r), c.Name)
		}
	}),
	"constraint_table_usage": constraints(func(s *scan, r *catalog.Relation, c *catalog.Constraint) {
		if table, _ := s.constrained(r, c); c.Kind != catalog.Check {
			s.add(s.Database, s.schemaName(table), table.Name, s.Database, s.schemaName(r), c.Name)
		}
	}),

	"table_privileges": tablePrivileges, "role_table_grants": tablePrivileges,
	"column_privileges": columnPrivileges, "role_column_grants": columnPrivileges,
}

// checkClause takes NOT NULL, which has no OID, as it is.
func checkClause(session catalog.Session, r *catalog.Relation, c *catalog.Constraint) string {
	if c.OID == 0 {
		return c.Check
	}
	return "(" + expressionText(session, r, c.Check, everyBracket) + ")"
}

// standardType gives the columns that name a type.
func (s *scan) standardType(t *types.Type) fields {
	return fields{"data_type": choose(t.IsArray(), "ARRAY", t.SQLName), "udt_catalog": s.Database, "udt_schema": catalog.SystemSchemaName, "udt_name": t.Name}
}

func specificName(f *builtin.Function) string { return fmt.Sprint(f.Name, "_", f.OID) }

func writable(r *catalog.Relation) bool { return r.Shown() == catalog.KindTable && r.Rows == nil }

func (s *scan) accessible(kinds ...catalog.Kind) []*catalog.Relation {
	return slices.DeleteFunc(s.ofKind(kinds...), func(r *catalog.Relation) bool {
		held, grantable := s.Held(s.User, r.Owner, r.Grants())
		return r.Temporary && r.Schema != s.Temp || held|grantable == 0 && !s.Allows(s.User, r, catalog.Select)
	})
}

func viewUses(visit func(s *scan, view, table *catalog.Relation, columns []int16)) producer {
	return func(s *scan) {
		for _, view := range s.accessible(catalog.KindView) {
			for i := 0; view.View != nil && i < len(view.View.Uses); i++ {
				if use := view.View.Uses[i]; s.Relation(use.Relation) != nil {
					visit(s, view, s.Relation(use.Relation), use.Columns)
				}
			}
		}
	}
}

type constraintVisitor func(s *scan, r *catalog.Relation, c *catalog.Constraint)

// storedTables makes a producer that visits each accessible table that is not virtual.
func storedTables(visit func(s *scan, r *catalog.Relation)) producer {
	return func(s *scan) {
		for _, r := range s.accessible(catalog.KindTable) {
			if r.Rows == nil {
				visit(s, r)
			}
		}
	}
}

// constraints makes a producer that visits the constraints of the accessible tables.
func constraints(visit constraintVisitor) producer {
	return storedTables(func(s *scan, r *catalog.Relation) {
		for _, c := range r.Constraints {
			visit(s, r, c)
		}
	})
}

// constraintsAndNotNulls also visits each NOT NULL, which the standard counts as a check.
func constraintsAndNotNulls(visit constraintVisitor) producer {
	return storedTables(func(s *scan, r *catalog.Relation) {
		for _, c := range r.Constraints {
			visit(s, r, c)
		}
		for _, column := range r.Columns {
			if column.NotNull {
				name := fmt.Sprintf("%d_%d_%d_not_null", r.Schema, r.OID, column.Number)
				visit(s, r, &catalog.Constraint{Name: name, Kind: catalog.Check, Check: column.Name + " IS NOT NULL"})
			}
		}
	})
}

// constrained returns the columns that a constraint uses: for a foreign key, the far side.
func (s *scan) constrained(r *catalog.Relation, c *catalog.Constraint) (*catalog.Relation, []int16) {
	if c.References != nil {
		return s.Relation(c.References.Table), c.References.Columns
	}
	return r, c.Columns
}

func (s *scan) eachPrivilege(among catalog.Privilege, visit func(r *catalog.Relation, grantor, grantee, name string, grantable bool)) {
	for _, r := range s.accessible(catalog.KindTable, catalog.KindView) {
		for _, grant := range r.Grants() {
			if grant.Grantee != catalog.PublicRole && !s.ActsAs(s.User, grant.Grantee) && !s.ActsAs(s.User, grant.Grantor) {
				continue
			}
			grantee := choose(grant.Grantee == catalog.PublicRole, "PUBLIC", roleName(s.Catalog, grant.Grantee))
			for bit, name := range catalog.PrivilegeNames {
				if privilege := catalog.Privilege(1) << bit; grant.Privileges&among&privilege != 0 {
					visit(r, roleName(s.Catalog, grant.Grantor), grantee, name, grant.Grantable&privilege != 0 || grant.Grantee == r.Owner)
				}
			}
		}
	}
}

func tablePrivileges(s *scan) {
	s.eachPrivilege(catalog.TablePrivileges, func(r *catalog.Relation, grantor, grantee, name string, grantable bool) {
		s.add(grantor, grantee, s.Database, s.schemaName(r), r.Name, name, grantable, name == "SELECT")
	})
}

func columnPrivileges(s *scan) {
	s.eachPrivilege(columnPrivilegeSet, func(r *catalog.Relation, grantor, grantee, name string, grantable bool) {
		for _, column := range r.Columns {
			s.add(grantor, grantee, s.Database, s.schemaName(r), r.Name, column.Name, name, grantable)
		}
	})
}

func columnRows(s *scan) {
	for _, r := range s.accessible(catalog.KindTable, catalog.KindView) {
		for _, column := range r.Columns {
			t := column.Type
			var expression any
			if column.Default != "" {
				expression = s.session.Interpreter().SpellScalar(column.Default, r, t, false)
			}
			identity := fields{"is_identity": false, "identity_cycle": false}
			if sequence := s.Relation(column.Sequence); column.Identity != catalog.NoIdentity && sequence != nil {
				q := sequence.Sequence
				identity = fields{
					"is_identity": true, "identity_generation": choose(column.Identity == catalog.IdentityAlways, "ALWAYS", "BY DEFAULT"),
					"identity_start": q.Start, "identity_increment": q.Increment, "identity_maximum": q.Max, "identity_minimum": q.Min,
					"identity_cycle": q.Cycle,
				}
			}
			collated := fields{}
			if c := column.EffectiveCollation(); c != nil && c != collation.Default {
				collated = fields{"collation_catalog": s.Database, "collation_schema": catalog.SystemSchemaName, "collation_name": c.Name}
			}
			s.add(s.Database, s.schemaName(r), r.Name, column.Name, column.Number, valueIf(!column.Generated, expression), !column.NotNull, collated,
				s.standardType(t), typeLimits(t, column.Typmod), identity, fields{
					"dtd_identifier": strconv.Itoa(int(column.Number)), "is_self_referencing": false, "is_updatable": writable(r),
					"is_generated": choose(column.Generated, "ALWAYS", "NEVER"), "generation_expression": valueIf(column.Generated, expression),
				})
		}
	}
}

// typeLimits gives the columns of information_schema.columns that describe a type's size.
func typeLimits(t *types.Type, typmod int32) fields {
	const unboundedOctets, fullPrecision = 1 << 30, 6
	bounded := typmod >= 0
	switch t {
	case types.TextType, types.Varchar, types.Bpchar:
		length := types.CharacterLength(typmod)
		return fields{"character_maximum_length": valueIf(bounded, length), "character_octet_length": choose(bounded, 4*length, unboundedOctets)}
	case types.Bit, types.Varbit:
		return fields{"character_maximum_length": valueIf(bounded, typmod)}
	case types.Int2, types.Int4, types.Int8:
		return fields{"numeric_precision": 8 * t.Size, "numeric_precision_radix": 2, "numeric_scale": 0}
	case types.Float4, types.Float8:
		return fields{"numeric_precision": choose(t == types.Float4, 24, 53), "numeric_precision_radix": 2}
	case types.Numeric:
		precision, scale := types.NumericTypmod(typmod)
		return fields{"numeric_precision": valueIf(bounded, precision), "numeric_precision_radix": 10, "numeric_scale": valueIf(bounded, scale)}
	case types.Date:
		return fields{"datetime_precision": 0}
	case types.Time, types.Timetz, types.Timestamp, types.Timestamptz:
		return fields{"datetime_precision": choose(bounded, typmod, fullPrecision)}
	case types.Interval:
		_, span, _ := strings.Cut(t.Format(typmod), " ")
		return fields{"datetime_precision": min(uint16(typmod), fullPrecision), "interval_type": nonEmpty(strings.ToUpper(span))}
	}
	return fields{}
}
