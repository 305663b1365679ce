package infer

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Each name that the first release would give a view or a column still resolves. This file works those
// names out, by that release's rules, and reads the views that it stored.

// formerView is a view as the first release designs it.
type formerView struct {
	name    string
	element record.Name
	paths   []*Path
	// isRecursive has the names that are no columns anywhere.
	isRecursive map[record.Name]bool
}

type formerColumn struct {
	name string
	path plainPath
}

func (d *designer) formerViews() (views []*formerView) {
	nesting := findNesting(&d.Survey.Root, func(p *Path) record.Name { return *p.Name })
	// A name that one of the table's own views has was free, since that release replaced them all.
	taken := maps.Clone(d.Taken)
	for _, v := range d.Stored {
		for _, name := range append([]string{v.Name}, v.Aliases...) {
			delete(taken, name)
		}
	}
	byElement := map[*record.Name]*formerView{}
	for _, p := range d.elements {
		if !nesting.needsView[*p.Name] {
			continue
		}
		if byElement[p.Name] == nil {
			name := taken.Take(SQLName(d.Table) + "_" + SQLName(localPart(*p.Name)))
			byElement[p.Name] = &formerView{name: name, element: *p.Name, isRecursive: nesting.isRecursive}
			views = append(views, byElement[p.Name])
		}
		byElement[p.Name].paths = append(byElement[p.Name].paths, p)
	}
	return views
}

// answerFor finds the view that takes each former one's place. That release had a view for each version
// of a namespace. The first is now the view of them all, and each other becomes a hidden one with the rows that it had.
func (d *designer) answerFor(former []*formerView, viewOf map[record.Name]*View) {
	byRows := map[string]*View{}
	for _, v := range d.views {
		byRows[v.Rows] = v
	}
	for _, f := range former {
		name := d.versions.canonical(f.element)
		v := viewOf[name]
		if v != nil && d.former[v] != nil {
			rows := "//" + strings.TrimLeft(v.Rows, "/") + "[namespace-uri() = " + xpath.Quote(f.element.Space) + "]"
			v = byRows[rows]
			if v == nil && !d.Taken[f.name] && len(d.views) < MaxViews {
				v = d.newView(name)
				v.Rows, v.paths, v.Hidden = rows, f.paths, true
			}
		}
		if v != nil {
			d.former[v] = f
		}
	}
}

// formerColumns returns the data columns of a former view, with canonical steps. taken has the names of the others.
func (d *designer) formerColumns(f *formerView, taken Names) (columns []formerColumn) {
	exact := &versions{}
	var add func(at *place, name string, steps []record.Name)
	add = func(at *place, name string, steps []record.Name) {
		written := slices.DeleteFunc(slices.Clone(at.children(exact)), func(child *place) bool {
			return !slices.ContainsFunc(child.paths, func(p *Path) bool { return p.Count > p.supplied })
		})
		if (at.hasText() || len(written) == 0) && len(columns) < MaxColumns {
			own := name
			if steps == nil {
				own = "value"
			}
			columns = append(columns, formerColumn{taken.Take(own), plainPath{slices.Clone(steps), at.hasElements() && at.mixed == 0}})
		}
		if steps != nil {
			name += "_"
		}
		for _, child := range attributesFirst(written) {
			if child.isAttribute() || !child.repeats && !f.isRecursive[child.name] && at.mixed == 0 {
				// Nothing past the limit on a name's length bears on it.
				longer := name + SQLName(localPart(child.name))
				add(child, longer[:min(len(longer), 2*maxIdentifier)], append(steps, d.versions.canonical(child.name)))
			}
		}
	}
	add(placeOf(f.paths...), "", nil)
	return columns
}

func attributesFirst(places []*place) []*place {
	var attributes, elements []*place
	for _, at := range places {
		if at.isAttribute() {
			attributes = append(attributes, at)
		} else {
			elements = append(elements, at)
		}
	}
	return append(attributes, elements...)
}

var formerParents = regexp.MustCompile(`^node-id\(ancestor::(?:\*\[self::(.*)\]|(.*))\[1\]\)$`)

// Adopt returns the design of a view that the first release stored, given its XMLTABLE's row path and namespaces.
// columns have their names and types, and their paths or keys.
func Adopt(name, rows string, namespaces map[string]string, columns []*Column) *View {
	d := &designer{Request: Request{Survey: &Survey{}}, versions: &versions{map[string]*format{}}}
	written := &View{Rows: rows, Namespaces: map[string][]string{}}
	for prefix, uri := range namespaces {
		written.Namespaces[prefix] = []string{uri}
	}
	element, _ := d.elementOf(written)
	v := &View{Name: name, Namespaces: map[string][]string{defaultPrefix: {element.Space}}, Columns: columns, IsAdopted: true}
	v.isJustAdopted = true
	v.Rows = d.respell(rows, written, v)
	for _, c := range columns {
		switch {
		case c.Role == KeyRole:
		case c.Path == "node-id()":
			c.Role, c.Path = IDRole, ""
		case c.Path == "node-path()":
			c.Role, c.Path = PathRole, ""
		case strings.HasPrefix(c.Path, "node-id("):
			if parts := formerParents.FindStringSubmatch(d.respell(c.Path, written, v)); parts != nil {
				v.Parents = strings.Split(parts[1]+parts[2], " or self::")
			}
			c.Role, c.Path = ParentRole, ""
		default:
			c.Path = d.respell(c.Path, written, v)
		}
	}
	return v
}
