package infer

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/record"
)

// Typing says whether data columns get types.
type Typing uint8

// The typings.
const (
	// AsBefore is TextOnly if the stored views are, and otherwise Typed.
	AsBefore Typing = iota
	Typed
	TextOnly
)

// Request is what the views of one xml column are designed from.
type Request struct {
	Survey *Survey
	// Table begins the names of new views. Taken has the names of the relations around them, and gains theirs.
	Table string
	Taken Names
	// Keys are the numbers of the columns of the table's primary key.
	Keys []int16
	// Reserved are the names that no column may have.
	Reserved []string
	// Stored are the views that there are, and Given the user's changes to them.
	Stored, Given []*View
	// Records are the local names of elements that get a view even where they occur once.
	Records []string
	Typing  Typing
	// Probe is needed for given or stored views, since a survey has neither their values nor their paths' predicates.
	Probe Probe
	// Interrupted, if set, is polled.
	Interrupted func() error
}

type designer struct {
	Request
	versions *versions
	views    []*View
	// elements has the paths of the survey's elements, each before those below it, and byElement those of each canonical name.
	elements  []*Path
	byElement map[record.Name][]*Path
	// isRecord has the paths at which a view has rows. isApart has those that are no columns of the views above.
	isRecord, isApart map[*Path]bool
	nesting           nesting
	// former has the first release's view that each one answers for.
	former map[*View]*formerView
}

// Design returns the views as they should be, in the order in which their elements were first met. It changes no stored view.
func Design(request Request) ([]*View, error) {
	d := &designer{
		Request: request, versions: &versions{map[string]*format{}}, byElement: map[record.Name][]*Path{},
		isRecord: map[*Path]bool{}, isApart: map[*Path]bool{}, former: map[*View]*formerView{},
	}
	if err := d.takeStock(); err != nil {
		return nil, err
	}
	if err := d.chooseViews(); err != nil {
		return nil, err
	}
	isText := d.Typing == TextOnly || d.Typing == AsBefore && slices.ContainsFunc(d.Stored, func(v *View) bool { return v.TextOnly })
	for _, v := range d.views {
		if d.Interrupted != nil {
			if err := d.Interrupted(); err != nil {
				return nil, err
			}
		}
		v.TextOnly = isText
		d.addSystemColumns(v)
		d.link(v)
		if err := d.designColumns(v); err != nil {
			return nil, err
		}
	}
	d.sortViews()
	return d.views, nil
}

func (d *designer) canonical(p *Path) record.Name { return d.versions.canonical(*p.Name) }

// takeStock settles which namespaces are one format, and starts from the stored views with the user's changes.
func (d *designer) takeStock() error {
	for _, stored := range d.Stored {
		d.views = append(d.views, stored.successor())
	}
	for _, v := range slices.Concat(d.views, d.Given) {
		d.versions.bind(v)
	}
	d.versions.discover(&d.Survey.spaces, placeOf(&d.Survey.Root))
	for p := range d.Survey.Root.Descendants() {
		if name := d.canonical(p); !p.IsAttribute() {
			d.elements, d.byElement[name] = append(d.elements, p), append(d.byElement[name], p)
		}
	}
	d.nesting = findNesting(&d.Survey.Root, d.canonical)
	for _, v := range d.views {
		d.bindDefault(v)
		for prefix, uris := range v.Namespaces {
			v.Namespaces[prefix] = d.versions.of(uris[0]).uris
		}
	}
	if err := d.applyGiven(); err != nil {
		return err
	}
	return d.declareRecords()
}

// bindDefault gives a view whose default namespace is open that of the elements which its rows name.
func (d *designer) bindDefault(v *View) {
	var locals []string
	rewriteNames(v.Rows, func(test nameTest) string {
		if test.prefix == "" && !test.isAttribute {
			locals = append(locals, test.local)
		}
		return ""
	})
	i := slices.IndexFunc(d.elements, func(p *Path) bool { return len(locals) == 0 || p.Name.Local == locals[0] })
	if v.Namespaces[defaultPrefix] != nil || i < 0 {
		return
	}
	space := d.elements[i].Name.Space
	if len(locals) > 0 && d.byElement[record.Name{Kind: record.Element, Local: locals[0]}] != nil {
		space = ""
	}
	if v.Namespaces == nil {
		v.Namespaces = map[string][]string{}
	}
	v.Namespaces[defaultPrefix] = d.versions.of(space).uris
}

// newView adds the view of all the elements of a canonical name.
func (d *designer) newView(name record.Name) *View {
	v := &View{Namespaces: map[string][]string{defaultPrefix: d.versions.of(name.Space).uris}, paths: d.byElement[name]}
	v.Rows = "/" + d.spellName(v, name)
	d.views = append(d.views, v)
	return v
}

// chooseViews adds one for each root, and for each name that repeats under a parent or occurs inside itself.
func (d *designer) chooseViews() (err error) {
	viewOf := map[record.Name]*View{}
	for _, v := range d.views {
		v.paths, err = d.findRows(v)
		if err != nil {
			return err
		}
		name, isOfElement := d.elementOf(v)
		if isOfElement {
			viewOf[name] = v
		}
		for _, p := range v.paths {
			if isOfElement || !v.Hidden {
				d.isRecord[p], d.isApart[p] = true, d.isApart[p] || v.IsDeclared
			}
		}
	}
	for _, p := range d.elements {
		if name := d.canonical(p); viewOf[name] == nil && !d.isRecord[p] && d.nesting.needsView[name] {
			viewOf[name] = d.newView(name)
			for _, occurrence := range d.byElement[name] {
				d.isRecord[occurrence] = true
			}
		}
	}
	if len(d.views) > MaxViews {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "the documents would need %d views, and the limit is %d", len(d.views), MaxViews)
	}
	d.answerFor(d.formerViews(), viewOf)
	for _, v := range d.views {
		d.describeRows(v)
	}
	d.nameViews()
	return nil
}

// describeRows counts a view's rows, and lets that of a root have the element wherever it now is.
func (d *designer) describeRows(v *View) {
	name, isOfElement := d.elementOf(v)
	for _, p := range v.paths {
		v.RowCount += p.Count
		if isOfElement && p.Parent.Parent != nil {
			v.Rows = "//" + strings.TrimLeft(v.Rows, "/")
		}
	}
	switch {
	case v.hasAnyName():
		v.Element = record.Name{Kind: record.Element, Local: "*"}
	case len(v.paths) > 0:
		v.Element = *v.paths[0].Name
	default:
		v.Element = name
	}
}

// nesting says which names occur inside themselves, and which are roots, repeat or nest.
type nesting struct{ isRecursive, needsView map[record.Name]bool }

func findNesting(root *Path, nameOf func(*Path) record.Name) nesting {
	found, open := nesting{map[record.Name]bool{}, map[record.Name]bool{}}, map[record.Name]int{}
	var visit func(parent *Path)
	visit = func(parent *Path) {
		for _, p := range parent.Children {
			name := nameOf(p)
			if open[name] > 0 {
				found.isRecursive[name] = true
			}
			if p.repeats || parent == root || open[name] > 0 {
				found.needsView[name] = true
			}
			open[name]++
			visit(p)
			open[name]--
		}
	}
	visit(root)
	return found
}

// addSystemColumns puts them first in a new view. A key that the table gets later goes last.
func (d *designer) addSystemColumns(v *View) {
	var added []*Column
	names := v.names()
	maps.Copy(names, NamesOf(d.Reserved))
	add := func(c *Column) {
		if !slices.ContainsFunc(v.Columns, func(other *Column) bool { return other.Role == c.Role && other.Key == c.Key }) {
			c.Name, added = names.Take(c.Name), append(added, c)
		}
	}
	for _, key := range d.Keys {
		add(&Column{Name: "_row", Role: KeyRole, Key: key})
	}
	add(&Column{Name: "_id", Role: IDRole, Type: types.Int8.String()})
	add(&Column{Name: "_parent_id", Role: ParentRole, Type: types.Int8.String()})
	add(&Column{Name: "_path", Role: PathRole, Type: types.TextType.String()})
	if v.Stored == nil {
		v.Columns = append(added, v.Columns...)
	} else {
		v.Columns = append(v.Columns, added...)
	}
}

func (d *designer) sortViews() {
	place := make(map[*Path]int, len(d.elements))
	for i, p := range d.elements {
		place[p] = i
	}
	first := func(v *View) int {
		if len(v.paths) == 0 {
			return len(d.elements)
		}
		return place[v.paths[0]]
	}
	slices.SortStableFunc(d.views, func(a, b *View) int { return cmp.Compare(first(a), first(b)) })
}
