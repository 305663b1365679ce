package infer

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

func errDesign(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "invalid design: "+format, args...)
}

// applyGiven makes the changes that the user's design asks for. What it does not mention stays, or is inferred.
func (d *designer) applyGiven() error {
	claimed := map[*View]bool{}
	for _, given := range d.Given {
		d.bindDefault(given)
		d.bindPrefixes(given)
		if err := checkPaths(given); err != nil {
			return errDesign("view %q: %w", cmp.Or(given.Name, given.Rows), err)
		}
		v := d.viewFor(given)
		if claimed[v] {
			return errDesign("two views have the rows %s", given.Rows)
		}
		claimed[v] = true
		if err := d.applyView(v, given); err != nil {
			return err
		}
	}
	return nil
}

func (v *View) allPaths() []string {
	paths := append([]string{v.Rows}, v.Parents...)
	for _, pairs := range v.Pairs {
		paths = append(paths, pairs.Element, pairs.Name, pairs.Value)
	}
	for _, c := range v.Columns {
		paths = append(paths, c.Path)
	}
	return paths
}

// bindPrefixes gives a prefix that a view does not declare the meaning that it has in the documents.
func (d *designer) bindPrefixes(v *View) {
	for _, path := range v.allPaths() {
		rewriteNames(path, func(test nameTest) string {
			if uri := d.Survey.spaces.byPrefix[test.prefix]; uri != "" && v.spacesOf(test) == nil {
				if v.Namespaces == nil {
					v.Namespaces = map[string][]string{}
				}
				v.Namespaces[test.prefix] = d.versions.of(uri).uris
			}
			return ""
		})
	}
}

func checkPaths(v *View) error {
	for _, path := range v.allPaths() {
		if _, err := v.parse(path); err != nil {
			return err
		}
	}
	for _, c := range v.Columns {
		if source, _ := v.parse(c.Path); c.First && source.Type() != xpath.NodeSet {
			return errors.New("first needs a path that finds nodes, and " + c.Path + " does not")
		}
	}
	return nil
}

// viewFor finds the view with the rows of a given one, or adds it.
func (d *designer) viewFor(given *View) *View {
	rowsOf := func(v *View) string {
		if name, ok := d.elementOf(v); ok {
			return keyOf([]record.Name{name})
		}
		return rewriteNames(v.Rows, func(test nameTest) string { return keyOf([]record.Name{d.nameOf(v, test)}) })
	}
	rows := rowsOf(given)
	if i := slices.IndexFunc(d.views, func(v *View) bool { return rowsOf(v) == rows }); i >= 0 {
		return d.views[i]
	}
	name, isOfElement := d.elementOf(given)
	v := &View{Rows: given.Rows, Namespaces: maps.Clone(given.Namespaces), IsDeclared: !isOfElement || !d.nesting.needsView[name]}
	for prefix, uris := range v.Namespaces {
		v.Namespaces[prefix] = d.versions.of(uris[0]).uris
	}
	d.views = append(d.views, v)
	return v
}

func (d *designer) applyView(v, given *View) error {
	if given.Name != "" && given.Name != v.Name {
		if d.Taken[given.Name] && !slices.Contains(v.Aliases, given.Name) {
			return errDesign("the view of %s cannot be called %q, since another relation is", given.Rows, given.Name).
				WithHint("A view keeps its rows for good. To use its name for other rows, drop it first.")
		}
		v.Aliases = renamed(v.Aliases, v.Name, given.Name)
		v.Name, d.Taken[given.Name] = given.Name, true
	}
	for _, c := range v.Columns {
		// New null markers may let a text column have a type.
		if c.Role == "" && !c.Fixed && c.isText() && !slices.Equal(v.Null, given.Null) {
			c.Type = ""
		}
	}
	v.Hidden, v.Null, v.Pairs = given.Hidden, given.Null, nil
	for _, p := range given.Pairs {
		v.Pairs = append(v.Pairs, Pairs{d.respell(p.Element, given, v), d.respell(p.Name, given, v), d.respell(p.Value, given, v)})
	}
	var parents []string
	for _, parent := range given.Parents {
		parents = append(parents, d.respell(parent, given, v))
	}
	// A design that was printed before a parent was added does not take it away.
	if slices.ContainsFunc(parents, func(parent string) bool { return !slices.Contains(v.Parents, parent) }) {
		v.Parents, v.Between, v.hasNewParents = parents, nil, true
	}
	return d.applyColumns(v, given)
}

// renamed returns the aliases of something whose old name is to go on resolving.
func renamed(aliases []string, from, to string) []string {
	if from != "" {
		aliases = append(aliases, from)
	}
	return slices.DeleteFunc(aliases, func(alias string) bool { return alias == to })
}

// applyColumns finds each given column among the view's: by its path and its name, then by its path, then by its name.
func (d *designer) applyColumns(v, given *View) error {
	sources := map[*Column]string{}
	for _, c := range given.Columns {
		c.Path = d.respell(c.Path, given, v)
	}
	for _, c := range slices.Concat(v.Columns, given.Columns) {
		sources[c] = strings.TrimSuffix(strings.TrimSuffix(c.Path, leafTest), selfStep)
		if sources[c] == "." {
			sources[c] = ""
		}
		if c.Read == readOffset {
			sources[c] += " " + readOffset
		}
	}
	found, claimed := map[*Column]*Column{}, map[*Column]bool{}
	for _, matches := range []func(c, wish *Column) bool{
		func(c, wish *Column) bool { return sources[c] == sources[wish] && c.Name == wish.Name },
		func(c, wish *Column) bool { return sources[c] == sources[wish] },
		func(c, wish *Column) bool { return c.Name == wish.Name },
	} {
		for _, wish := range given.Columns {
			i := slices.IndexFunc(v.Columns, func(c *Column) bool { return found[wish] == nil && c.Role == "" && !claimed[c] && matches(c, wish) })
			if i >= 0 {
				found[wish], claimed[v.Columns[i]] = v.Columns[i], true
			}
		}
	}
	for _, wish := range given.Columns {
		c := found[wish]
		if c == nil {
			c = &Column{}
			v.Columns = append(v.Columns, c)
		} else if sources[c] != sources[wish] {
			*c = Column{Name: c.Name, Stored: c.Stored}
		}
		c.apply(wish, v.Null)
	}
	return settleNames(v, given)
}

func (c *Column) apply(wish *Column, viewMarkers []string) {
	if wish.Name != "" && wish.Name != c.Name {
		c.Name, c.Aliases = wish.Name, renamed(c.Aliases, c.Name, wish.Name)
	}
	switch {
	case wish.Read == readOffset:
		c.Type, c.Markup = types.Interval.String(), true
	case wish.Widens && wish.isText() && len(wish.Null)+len(viewMarkers) > 0:
		// It may have been text only for want of a null marker.
		c.Type, c.Fixed = "", false
	case wish.Type != "":
		typ, typmod := wish.sqlType()
		isInferable := typmod == types.NoTypmod && (typ == types.TextType || slices.Contains(spelling.Inferable, typ))
		c.Type, c.Fixed, c.IsUntyped, c.Lenient = wish.Type, !wish.Widens || wish.Format != "" || !isInferable, false, false
	case c.Fixed, !slices.Equal(c.Null, wish.Null), c.Read != wish.Read:
		c.Type, c.Fixed, c.Lenient = "", false, false
	}
	c.Path, c.Format, c.Null, c.Read, c.Hidden = wish.Path, wish.Format, wish.Null, wish.Read, wish.Hidden
	c.First, c.Partial, c.KeepEmpty = wish.First || c.First, c.Partial && !wish.First, wish.KeepEmpty
}

// settleNames names the columns that were given none, takes each name from any alias that has it, and fails if two columns have one.
func settleNames(v, given *View) error {
	names, taken := Names{}, v.names()
	for _, c := range v.Columns {
		if c.Name == "" {
			var words []string
			rewriteNames(c.Path, func(test nameTest) string {
				words = append(words, SQLName(test.local))
				return ""
			})
			if words == nil {
				words = []string{"value"}
			}
			c.Name = taken.takeEnd(words...)
		}
		if names[c.Name] {
			return errDesign("view %q would have two columns called %q", cmp.Or(v.Name, given.Rows), c.Name).
				WithHint("List the column that has the name now, and give it another.")
		}
		names[c.Name] = true
	}
	for _, c := range v.Columns {
		c.Aliases = slices.DeleteFunc(c.Aliases, func(alias string) bool { return names[alias] })
	}
	return nil
}

// declareRecords gives a view to each element that the user has named.
func (d *designer) declareRecords() error {
	for _, written := range d.Records {
		prefix, local, hasPrefix := strings.Cut(written, ":")
		if !hasPrefix {
			prefix, local = "", written
		}
		if !nameToken.MatchString(written) || local == "*" {
			return sqlerr.New(sqlerr.InvalidParameterValue, "%q is not the name of an element", written)
		}
		var views []*View
		seen := map[record.Name]bool{}
		for _, p := range d.elements {
			name := d.canonical(p)
			if name.Local == local && !seen[name] && (!hasPrefix || d.Survey.spaces.prefixes[p.Name.Space] == prefix) {
				seen[name] = true
				views = append(views, d.viewFor(&View{Rows: "//" + local, Namespaces: map[string][]string{defaultPrefix: {name.Space}}}))
			}
		}
		if views == nil {
			v := d.viewFor(&View{Rows: "//" + local})
			v.notify(notice("no document has an element %q, so its view is empty", written))
			views = append(views, v)
		}
		for _, v := range views {
			v.IsDeclared = true
		}
	}
	return nil
}
