package infer

import (
	"slices"

	"xpg/internal/types"
	"xpg/nativestore/record"
)

// link lets _parent_id reach the enclosing views that are new, where that changes it for no row that had one.
// Where it would, the view gets one more column.
func (d *designer) link(v *View) {
	parents, between := d.nameSet(v, v.Parents), d.nameSet(v, v.Between)
	if v.hasNewParents {
		d.noteBetween(v, parents, between)
	}
	for _, p := range v.paths {
		above := p.Parent
		for above.Parent != nil && !d.isRecord[above] && !parents[d.canonical(above)] {
			above = above.Parent
		}
		if above.Parent == nil {
			continue
		}
		switch name := d.canonical(above); {
		case parents[name]:
		case between[name]:
			d.addAncestor(v, name)
		default:
			parents[name], v.Parents = true, append(v.Parents, d.spellName(v, name))
		}
	}
	d.noteBetween(v, parents, between)
}

func (d *designer) nameSet(v *View, spelled []string) map[record.Name]bool {
	names := map[record.Name]bool{}
	for _, step := range spelled {
		name, _ := d.stepName(v, step)
		names[name] = true
	}
	return names
}

func (d *designer) noteBetween(v *View, parents, between map[record.Name]bool) {
	seen := map[*Path]bool{}
	for _, p := range v.paths {
		var passed []record.Name
		above := p.Parent
		for ; above.Parent != nil && !parents[d.canonical(above)] && !seen[above]; above = above.Parent {
			passed = append(passed, d.canonical(above))
		}
		if above.Parent == nil {
			continue
		}
		for at := p.Parent; at != above; at = at.Parent {
			seen[at] = true
		}
		for _, name := range passed {
			if !between[name] {
				between[name], v.Between = true, append(v.Between, d.spellName(v, name))
			}
		}
	}
}

func (d *designer) addAncestor(v *View, name record.Name) {
	path := nearestOf([]string{d.spellName(v, name)})
	if slices.ContainsFunc(v.Columns, func(c *Column) bool { return c.Path == path }) {
		return
	}
	c := &Column{Name: v.names().Take("_" + SQLName(localPart(name)) + "_id"), Path: path, Type: types.Int8.String(), Role: AncestorRole}
	v.Columns = append(v.Columns, c)
	v.notify(notice("view %q gains the column %q, for the %s around a row, which now has a view", v.Name, c.Name, name.Local).
		WithDetail("Its _parent_id keeps its meaning."))
}
