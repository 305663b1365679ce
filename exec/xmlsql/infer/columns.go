package infer

import (
	"maps"
	"slices"
	"strings"

	"xpg/internal/lexical"
	"xpg/internal/types"
	"xpg/nativestore/record"
)

// viewDesigner works on the data columns of one view.
type viewDesigner struct {
	*designer
	view *View
	rows *place
	// names are those that the view's columns answer to, and the reserved ones.
	names Names
	// plain has the paths that are plain, and byKey the column that holds the value at each.
	plain map[*Column]plainPath
	byKey map[string]*Column
	// paired has what is known of the columns that pairs give, by their paths.
	paired           map[string]*findings
	visible, leftOut int
}

// designColumns adds the columns that the data asks for, and fits each column to its values.
func (d *designer) designColumns(v *View) error {
	vd := &viewDesigner{
		designer: d, view: v, rows: placeOf(v.paths...), names: v.names(), visible: len(v.Visible()),
		plain: map[*Column]plainPath{}, byKey: map[string]*Column{}, paired: map[string]*findings{},
	}
	maps.Copy(vd.names, NamesOf(d.Reserved))
	for _, c := range v.Columns {
		vd.index(c)
	}
	if v.hasAnyName() && !slices.ContainsFunc(v.Columns, func(c *Column) bool { return c.Path == "local-name()" }) {
		vd.add(&Column{Name: vd.names.Take("name"), Path: "local-name()", Type: types.TextType.String(), Fixed: true})
	}
	vd.addCandidates()
	for _, pairs := range v.Pairs {
		if err := vd.addPairs(pairs); err != nil {
			return err
		}
	}
	if err := vd.fitColumns(); err != nil {
		return err
	}
	if vd.leftOut > 0 {
		v.notify(notice("view %q leaves out %d columns: the limit is %d", v.Name, vd.leftOut, MaxColumns))
	}
	for _, c := range v.Visible() {
		if c.Stored == nil || c.Stored.Name != c.Name {
			vd.noteKeyword(c)
		}
	}
	return nil
}

func (vd *viewDesigner) index(c *Column) {
	plain, isPlain := vd.parsePlain(vd.view, c.Path)
	if c.Role != "" || !isPlain {
		return
	}
	vd.plain[c] = plain
	// A column of stray text comes before the hidden one with the whole text.
	if key := keyOf(plain.steps); c.Read != readOffset && (vd.byKey[key] == nil || vd.byKey[key].Read == readOwnText && c.Read == "") {
		vd.byKey[key] = c
	}
}

func (vd *viewDesigner) hasRoom() bool {
	if vd.visible < MaxColumns {
		return true
	}
	vd.leftOut++
	return false
}

func (vd *viewDesigner) add(c *Column) {
	vd.view.Columns = append(vd.view.Columns, c)
	vd.index(c)
	if !c.Hidden {
		vd.visible++
	}
}

// addCandidates adds a column for each value that has none, and sees to it that each former name resolves.
func (vd *viewDesigner) addCandidates() {
	all, leftOut := vd.candidates(vd.rows)
	vd.leftOut += leftOut
	var former []formerColumn
	if f := vd.former[vd.view]; f != nil {
		system := NamesOf(vd.Reserved)
		for _, c := range vd.view.Columns {
			system[c.Name] = system[c.Name] || c.Role != "" && c.Role != AncestorRole
		}
		former = vd.formerColumns(f, system)
	}
	added := map[*Column]candidate{}
	for _, wanted := range all {
		if vd.byKey[wanted.key] == nil && vd.hasRoom() {
			c := &Column{Path: vd.spellPlain(vd.view, plainPath{steps: wanted.steps})}
			if wanted.content == strayText {
				c.Read = readOwnText
			}
			vd.add(c)
			added[c] = wanted
		}
	}
	vd.nameColumns(all, added, former)
}

// nameColumns names each column that has no name. Its former name stays, unless that is long, or belongs to an element's own namespace.
func (vd *viewDesigner) nameColumns(all []candidate, added map[*Column]candidate, former []formerColumn) {
	formerNames, byEnd, leastForeign, mostForeign := map[string]string{}, map[string][][]string{}, map[string]int{}, map[string]int{}
	for _, f := range slices.Backward(former) {
		formerNames[keyOf(f.path.steps)] = f.name
	}
	for _, other := range all {
		words, foreign := wordsOf(other), len(vd.foreignSteps(other.steps))
		full, end := strings.Join(words, "_"), words[len(words)-1]
		if least, isKnown := leastForeign[full]; !isKnown || foreign < least {
			leastForeign[full] = foreign
		}
		byEnd[end], mostForeign[full] = append(byEnd[end], lastSteps(words)), max(mostForeign[full], foreign)
	}
	var unnamed []*Column
	wishes := map[*Column][]string{}
	for _, c := range vd.view.Columns {
		if c.Name != "" {
			continue
		}
		wanted := added[c]
		words, foreign := wordsOf(wanted), vd.foreignSteps(wanted.steps)
		full, formerName := strings.Join(words, "_"), formerNames[wanted.key]
		clashes := leastForeign[full] < mostForeign[full] || vd.view.Stored != nil && vd.names[full]
		switch {
		case clashes && len(foreign) > leastForeign[full]:
			for _, i := range foreign {
				words[i] = vd.prefixed(wanted.steps[i])
			}
		case len(full) > longName && len(words) > 1:
			words = shortest(lastSteps(words), byEnd[words[len(words)-1]])
		case len(full) > maxIdentifier, wanted.content == strayText:
		case clashes && !vd.names[full]:
			c.Name = vd.names.Take(full)
		case formerName != "" && !vd.names[formerName]:
			c.Name = vd.names.Take(formerName)
		}
		if c.Name == "" {
			unnamed, wishes[c] = append(unnamed, c), words
		}
	}
	for _, f := range former {
		vd.keepFormer(f, added)
	}
	for _, c := range unnamed {
		c.Name = vd.nameFrom(wishes[c], wordsOf(added[c]), c)
	}
}

// nameFrom takes the name of some words. If that is in use it takes more of all the words, before it takes a number.
func (vd *viewDesigner) nameFrom(words, all []string, c *Column) string {
	for _, earlier := range slices.Backward(lastSteps(all[:len(all)-len(words)])) {
		if name := fitted(words, maxIdentifier); !vd.names[name] || slices.Contains(c.Aliases, name) {
			break
		}
		if !slices.Contains(words, earlier) {
			words = append([]string{earlier}, words...)
		}
	}
	if i := slices.Index(c.Aliases, fitted(words, maxIdentifier)); i >= 0 {
		name := c.Aliases[i]
		c.Aliases = slices.Delete(c.Aliases, i, i+1)
		return name
	}
	return vd.names.takeEnd(words...)
}

// keepFormer makes a former name an alias, or a hidden column if no column has its value.
func (vd *viewDesigner) keepFormer(f formerColumn, added map[*Column]candidate) {
	if vd.names[f.name] {
		return
	}
	vd.names[f.name] = true
	if c := vd.byKey[keyOf(f.path.steps)]; c != nil && added[c].content != strayText {
		c.Aliases = append(c.Aliases, f.name)
	} else {
		vd.add(&Column{Name: f.name, Path: vd.spellPlain(vd.view, f.path), Hidden: true})
	}
}

// wordsOf returns the parts of a column's full name.
func wordsOf(c candidate) []string {
	words := make([]string, len(c.steps))
	for i, name := range c.steps {
		words[i] = SQLName(localPart(name))
	}
	if c.content == strayText {
		return append(words, "text")
	} else if len(words) == 0 {
		return []string{"value"}
	}
	return words
}

// foreignSteps returns the positions of the steps that leave the namespace of the one before.
func (vd *viewDesigner) foreignSteps(steps []record.Name) (positions []int) {
	parent := vd.versions.canonical(vd.view.Element)
	for i, name := range steps {
		if isForeign(name, parent) {
			positions = append(positions, i)
		}
		parent = name
	}
	return positions
}

func (vd *viewDesigner) noteKeyword(c *Column) {
	if keyword, isKeyword := lexical.Keywords[c.Name]; isKeyword && (keyword.Category == 'R' || keyword.Category == 'T') {
		vd.view.notify(notice("column %q of view %q has the name of a reserved word", c.Name, vd.view.Name).
			WithHint(`Write it in double quotes, as "%s", or give it another name in the design.`, c.Name))
	}
}
