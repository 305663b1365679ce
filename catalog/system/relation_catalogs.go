package system

import (
	"fmt"
	"slices"

	"xpg/catalog"
)

// ruleOffset gives the rule of each view an OID that no stored object has.
const ruleOffset catalog.OID = 1 << 30

var relationCatalogs = map[string]producer{
	"pg_namespace": func(s *scan) {
		for _, schema := range s.Schemas() {
			s.add(schema.OID, schema.Name, schema.Owner, aclItems(s.Catalog, schema.ACL))
		}
	},
	"pg_init_privs": func(s *scan) {
		initial := catalog.New()
		for _, schema := range initial.Schemas() {
			s.add(schema.OID, namespaceCatalog, 0, 'i', aclItems(initial, schema.ACL))
		}
		for _, r := range s.Relations() {
			if r.Rows != nil && r.ACL != nil {
				s.add(r.OID, classCatalog, 0, 'i', aclItems(initial, r.ACL))
			}
		}
	},
	"pg_extension": func(s *scan) {
		for _, e := range s.Extensions() {
			s.add(e.OID, e.Name, e.Owner, e.Schema, false, catalog.FindAvailableExtension(e.Name).Version)
		}
	},
	"pg_attribute": attributeRows,
	"pg_attrdef": func(s *scan) {
		for _, r := range s.Relations() {
			for _, column := range r.Columns {
				if column.Default != "" {
					s.add(column.DefaultOID, r.OID, column.Number, nodeTree(column.Type, column.Default))
				}
			}
		}
	},
	"pg_index":      indexRows,
	"pg_constraint": constraintRows,
	"pg_sequence": func(s *scan) {
		for _, r := range s.ofKind(catalog.KindSequence) {
			q := r.Sequence
			s.add(r.OID, q.Type, q.Start, q.Increment, q.Max, q.Min, q.Cache, q.Cycle)
		}
	},
	"pg_rewrite": func(s *scan) {
		for _, r := range s.Relations() {
			if r.View != nil {
				s.add(r.OID+ruleOffset, "_RETURN", r.OID, '1', 'O', true, noNodeTree, r.View.Definition)
			}
		}
	},
	"pg_depend": dependencyRows,
	"pg_description": func(s *scan) {
		eachComment(s.Catalog, func(class, oid catalog.OID, column int16, comment string) { s.add(oid, class, column, comment) })
	},
	"pg_tables": func(s *scan) {
		keyed := keyedTables(s.Catalog)
		for _, r := range s.ofKind(catalog.KindTable) {
			s.add(s.schemaName(r), r.Name, roleName(s.Catalog, r.Owner), nil, len(r.Indexes) > 0, false, keyed[r.OID], false)
		}
	},
}

// keyedTables is those on either side of a foreign key. They count as having triggers,
// which is how PostgreSQL enforces the key: psql looks for keys only then.
func keyedTables(c *catalog.Catalog) map[catalog.OID]bool {
	keyed := map[catalog.OID]bool{}
	for _, r := range c.Relations() {
		for _, constraint := range r.Constraints {
			if constraint.References != nil {
				keyed[r.OID], keyed[constraint.References.Table] = true, true
			}
		}
	}
	return keyed
}

func classRows(s *scan) {
	const pageBytes = 8192
	keyed := keyedTables(s.Catalog)
	for _, r := range s.Relations() {
		checks := 0
		for _, constraint := range r.Constraints {
			checks += choose(constraint.Kind == catalog.Check, 1, 0)
		}
		rows, bytes := s.size(r)
		method := choose(r.Kind == catalog.KindTable, heapMethod, 0)
		if r.Index != nil {
			method = methodOID(r.Index.Method)
		}
		s.add(r.OID, r.Name, r.Schema, fields{
			"relowner": r.Owner, "relam": method, "relfilenode": choose(r.Storage != 0, r.OID, 0),
			"relpages": (bytes + pageBytes - 1) / pageBytes, "reltuples": choose(r.Kind == catalog.KindView, -1, rows),
			"relhasindex": len(r.Indexes) > 0, "relpersistence": choose(r.Temporary, 't', 'p'), "relkind": r.Shown(),
			"relnatts": r.LastColumn, "relchecks": checks, "relhasrules": r.View != nil, "relhastriggers": keyed[r.OID],
			"relispopulated": r.View == nil || !r.View.Unpopulated, "relreplident": choose(r.Kind == catalog.KindTable && r.Rows == nil, 'd', 'n'),
			"relacl": aclItems(s.Catalog, r.ACL), "reloptions": relationOptions(r),
		})
	}
}

func relationOptions(r *catalog.Relation) any {
	if r.View == nil || len(r.View.Options) == 0 {
		return nil
	}
	return r.View.Options
}

func attributeRows(s *scan) {
	for _, r := range s.Relations() {
		for number := int16(1); number <= max(r.LastColumn, int16(len(r.Columns))); number++ {
			common := fields{"attnum": number, "attcacheoff": -1, "attislocal": true}
			position := r.Position(number)
			if position < 0 {
				s.add(r.OID, fmt.Sprintf("........pg.dropped.%d........", number), common,
					fields{"attlen": -1, "atttypmod": -1, "attalign": 'i', "attstorage": 'x', "attisdropped": true})
				continue
			}
			column := r.Columns[position]
			t := column.Type
			s.add(r.OID, column.Name, t, -1, t.Size, common, fields{
				"attndims": choose(t.IsArray(), 1, 0), "atttypmod": column.Typmod, "attbyval": byValue(t),
				"attalign": alignment(t), "attstorage": storage(t), "attnotnull": column.NotNull, "atthasdef": column.Default != "",
				"attidentity": column.Identity, "attgenerated": choose(column.Generated, 's', 0), "attcollation": collationOID(column.EffectiveCollation()),
			})
		}
	}
}

func indexRows(s *scan) {
	const descending, nullsFirst = 1, 2
	for _, r := range s.ofKind(catalog.KindIndex) {
		index := r.Index
		var columns, options []int16
		var collations, classes []catalog.OID
		var expressions []string
		for i, key := range index.Keys {
			t := r.Columns[i].Type
			columns, collations, classes = append(columns, key.Column), append(collations, collationOID(r.Columns[i].EffectiveCollation())), append(classes, keyClass(index, key, t))
			options = append(options, choose[int16](key.Descending, descending, 0)|choose[int16](key.NullsFirst, nullsFirst, 0))
			if key.Column == 0 {
				expressions = append(expressions, key.Expression)
			}
		}
		s.add(r.OID, r.Table, len(r.Columns), len(index.Keys), index.Unique, index.NullsNotDistinct, index.Primary, fields{
			"indimmediate": true, "indisvalid": true, "indisready": true, "indislive": true,
			"indkey": slices.Concat(columns, index.Include), "indcollation": collations, "indclass": classes, "indoption": options,
			"indexprs": nodeTree(nil, expressions...), "indpred": nodeTree(nil, index.Predicate),
		})
	}
}

func constraintRows(s *scan) {
	for _, r := range s.Relations() {
		for _, c := range r.Constraints {
			foreign := fields{"confupdtype": ' ', "confdeltype": ' ', "confmatchtype": ' '}
			if to := c.References; to != nil {
				foreign = fields{
					"confrelid": to.Table, "confkey": to.Columns, "confupdtype": to.OnUpdate, "confdeltype": to.OnDelete,
					"confmatchtype": choose(to.MatchFull, 'f', 's'),
				}
				var equalities []catalog.OID
				for _, number := range to.Columns {
					t := s.Relation(to.Table).Column(number).Type
					if equal, err := s.session.Functions().ResolveOperator("=", t, t); err == nil {
						equalities = append(equalities, equal.Function.OID)
					}
				}
				foreign["conpfeqop"], foreign["conppeqop"], foreign["conffeqop"] = equalities, equalities, equalities
			}
			s.add(c.OID, c.Name, r.Schema, c.Kind, c.Deferrable, c.Deferred, foreign, fields{
				"convalidated": !c.NotValid, "conrelid": r.OID, "conindid": c.Index, "conislocal": true,
				"connoinherit": c.Kind != catalog.Check, "conkey": c.Columns, "conbin": nodeTree(nil, c.Check),
			})
		}
	}
}

// dependencyRows gives pg_dump the order in which to make things, and the owners of sequences.
func dependencyRows(s *scan) {
	const normal, automatic, internal, member = 'n', 'a', 'i', 'e'
	onColumns := func(class, oid, relation catalog.OID, columns []int16, kind rune) {
		for _, number := range choose(len(columns) == 0, []int16{0}, columns) {
			s.add(class, oid, 0, classCatalog, relation, number, kind)
		}
	}
	onQuoted := func(class, oid catalog.OID, owner *catalog.Relation, text string) {
		for _, named := range s.session.Interpreter().QuotedRelations(owner, text) {
			onColumns(class, oid, named.OID, nil, normal)
		}
	}
	for _, e := range s.Extensions() {
		if e.Schema != catalog.SystemSchema {
			s.add(extensionCatalog, e.OID, 0, namespaceCatalog, e.Schema, 0, normal)
		}
	}
	for _, f := range installedFunctions(s.session) {
		if e := s.ExtensionNamed(f.Extension); e != nil {
			s.add(procedureCatalog, f.OID, 0, extensionCatalog, e.OID, 0, member)
		}
	}
	for _, r := range s.Relations() {
		switch {
		case r.Rows != nil:
			continue
		case r.Index == nil:
			s.add(classCatalog, r.OID, 0, namespaceCatalog, r.Schema, 0, normal)
		case s.Relation(r.Table).KeyOf(r.OID) == nil:
			onColumns(classCatalog, r.OID, r.Table, nil, automatic)
		}
		if r.View != nil {
			onColumns(ruleCatalog, r.OID+ruleOffset, r.OID, nil, internal)
			for _, use := range r.View.Uses {
				onColumns(ruleCatalog, r.OID+ruleOffset, use.Relation, use.Columns, normal)
			}
			onQuoted(ruleCatalog, r.OID+ruleOffset, r, r.View.Definition)
			keys, _ := s.session.Interpreter().ViewNeeds(r)
			for _, key := range slices.Compact(keys) {
				s.add(ruleCatalog, r.OID+ruleOffset, 0, constraintCatalog, s.Relation(s.Relation(key).Table).KeyOf(key).OID, 0, normal)
			}
		}
		if owner := owningColumn(s.Catalog, r); owner != nil {
			onColumns(classCatalog, r.OID, r.Sequence.OwnerTable, []int16{owner.Number}, choose(owner.Identity == catalog.NoIdentity, automatic, internal))
		}
		for _, column := range r.Columns {
			if column.Default != "" {
				onColumns(defaultCatalog, column.DefaultOID, r.OID, []int16{column.Number}, choose(column.Generated, internal, automatic))
				onQuoted(defaultCatalog, column.DefaultOID, r, column.Default)
			}
		}
		for _, c := range r.Constraints {
			onColumns(constraintCatalog, c.OID, r.OID, c.Columns, automatic)
			onQuoted(constraintCatalog, c.OID, r, c.Check)
			if c.References != nil {
				onColumns(constraintCatalog, c.OID, c.References.Table, c.References.Columns, normal)
				onColumns(constraintCatalog, c.OID, c.Index, nil, normal)
			} else if c.Index != 0 {
				s.add(classCatalog, c.Index, 0, constraintCatalog, c.OID, 0, internal)
			}
		}
	}
}

// owningColumn returns the column that owns a sequence, or nil.
func owningColumn(c *catalog.Catalog, r *catalog.Relation) *catalog.Column {
	if r.Sequence == nil || c.Relation(r.Sequence.OwnerTable) == nil {
		return nil
	}
	return c.Relation(r.Sequence.OwnerTable).Column(r.Sequence.OwnerColumn)
}

func eachComment(c *catalog.Catalog, visit func(class, oid catalog.OID, column int16, comment string)) {
	present := func(class, oid catalog.OID, column int16, comment string) {
		if comment != "" {
			visit(class, oid, column, comment)
		}
	}
	for _, schema := range c.Schemas() {
		present(namespaceCatalog, schema.OID, 0, schema.Comment)
	}
	for _, extension := range c.Extensions() {
		present(extensionCatalog, extension.OID, 0, extension.Comment)
	}
	for _, r := range c.Relations() {
		present(classCatalog, r.OID, 0, r.Comment)
		for _, column := range r.Columns {
			present(classCatalog, r.OID, column.Number, column.Comment)
		}
		for _, constraint := range r.Constraints {
			present(constraintCatalog, constraint.OID, 0, constraint.Comment)
		}
	}
}
