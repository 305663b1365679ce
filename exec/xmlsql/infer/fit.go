package infer

import (
	"slices"

	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
)

// findings is what is known of one column's values.
type findings struct {
	values values
	// repeats is set if a row has several nodes.
	repeats bool
	// isText is set if the values are the texts of elements with children, and isMarker if they are elements that are always empty.
	isText, isMarker bool
	// misfits counts the values that a fixed type cannot read.
	misfits tally
}

// fitColumns gives each data column a type and a way of reading that suit its values.
func (vd *viewDesigner) fitColumns() error {
	found := map[*Column]*findings{}
	var probed []*Column
	for _, c := range vd.view.Columns {
		if c.Role != "" {
			continue
		}
		f, isEnough := vd.lookUp(c)
		found[c] = f
		if !isEnough {
			probed = append(probed, c)
		}
	}
	if err := vd.probeColumns(probed, found); err != nil {
		return err
	}
	offsets := map[string]*Column{}
	for _, c := range vd.view.Columns {
		if c.Read == readOffset {
			offsets[vd.sourceOf(c)] = c
		}
	}
	for _, c := range slices.Clone(vd.view.Columns) {
		f := found[c]
		if f == nil {
			continue
		}
		if f.repeats && !c.First {
			vd.takeFirst(c)
		}
		if c.Read == readOffset {
			continue
		}
		vd.fitType(c, f)
		if typ, _ := c.sqlType(); typ.Category != types.DateTimeCategory {
			continue
		}
		if offset := offsets[vd.sourceOf(c)]; offset != nil {
			offset.Path = c.Path
		} else if f.values.hasOffset && !c.Hidden && vd.hasRoom() {
			offsets[vd.sourceOf(c)] = vd.addOffset(c)
		}
	}
	return nil
}

// sourceOf is equal for the columns that read the same nodes.
func (vd *viewDesigner) sourceOf(c *Column) string {
	if plain, isPlain := vd.plain[c]; isPlain {
		return keyOf(plain.steps)
	}
	return c.Path
}

// lookUp returns what the survey and the pairs say of a column, and whether that is all there is to know.
func (vd *viewDesigner) lookUp(c *Column) (f *findings, isEnough bool) {
	f, isEnough = vd.paired[c.Path], true
	if plain, isPlain := vd.plain[c]; isPlain {
		at, repeats := vd.rows.follow(vd.versions, plain.steps)
		f = vd.fitShape(c, plain, at)
		f.repeats, isEnough = repeats, !c.Markup
	}
	if f == nil {
		return &findings{}, false
	}
	isEnough = isEnough && len(c.Null)+len(vd.view.Null) == 0
	if c.Fixed && !c.isText() && c.Read != readOffset {
		typ, typmod := c.sqlType()
		isEnough = isEnough && c.Format == "" && typmod == types.NoTypmod && !f.isText && f.values.classes.Within(spelling.HeldBy(typ))
	}
	return f, isEnough
}

// fitShape changes how a column with a plain path is read, if its element has gained children.
func (vd *viewDesigner) fitShape(c *Column, plain plainPath, at *place) *findings {
	if at.defaultName != "" {
		c.Default = at.defaultName
	}
	children := at.children(vd.versions)
	isNil := slices.ContainsFunc(children, func(child *place) bool { return child.name == cell.NilName })
	if isNil && (vd.view.IsAdopted && c.isText() || vd.view.TextOnly) {
		// Only the slower reading of such a column tells nil from empty.
		c.KeepEmpty = true
	}
	readsWholeText := c.isText() && !plain.isLeaf && !c.IsUntyped || c.Hidden && c.Type == ""
	if at.hasElements() && c.Read == "" && !readsWholeText {
		switch content := vd.contentOf(at); {
		case c.Fixed && plain.isLeaf:
		case content == wholeText && (!plain.isLeaf || c.isText() || at.mixed > 0):
			plain.isLeaf, c.Markup = false, c.Fixed && !c.isText()
		case content == markedUp:
			plain.isLeaf, c.Markup = false, true
		case content == ownText, content == strayText:
			plain.isLeaf, c.Read = false, readOwnText
		default:
			plain.isLeaf = true
		}
		c.Path = vd.spellPlain(vd.view, plain)
	}
	return &findings{
		values: at.values, isText: at.hasElements() && !plain.isLeaf && c.Read == "" && !c.Markup,
		isMarker: len(at.paths) > 0 && !at.isAttribute() && len(children) == 0 && len(plain.steps) > 0,
	}
}

func (vd *viewDesigner) takeFirst(c *Column) {
	c.First = true
	if c.Read != readOffset {
		c.Partial = true
		vd.view.notify(notice("column %q of view %q shows only the first %s of a row, and some rows have several", c.Name, vd.view.Name, c.Path).
			WithHint("The view of the element that repeats has them all."))
	}
}

// fitType gives a new column its type, and widens that of an old one.
func (vd *viewDesigner) fitType(c *Column, f *findings) {
	inferred := f.values.sqlType()
	if f.isText || vd.view.TextOnly {
		inferred = types.TextType
	}
	hasValues := f.isText || f.values.count() > 0
	wasTextOnly := vd.view.Stored != nil && vd.view.Stored.TextOnly
	switch before := c.Type; {
	case c.Fixed:
		vd.checkFixed(c, f)
	case before == "", c.IsUntyped, vd.view.TextOnly, wasTextOnly:
		if c.Stored == nil && f.isMarker && !hasValues || c.IsUntyped && hasValues || wasTextOnly && !vd.view.TextOnly {
			c.KeepEmpty = f.isMarker && !hasValues
		}
		c.Type, c.IsUntyped = inferred.String(), !hasValues
		if c.isText() && !f.isText && !vd.view.TextOnly && !c.Hidden {
			c.TypeNotice = vd.explainText(c, &f.values)
		}
	case c.isText() && inferred != types.TextType && c.Stored != nil && c.Stored.isText() && vd.view.Stored.isJustAdopted:
		c.TypeNotice = notice("column %q of view %q stays text, as it was stored, though its values are of type %s", c.Name, vd.view.Name, inferred).
			WithHint(`Text sorts and compares letter by letter. To change that, give the column type = "%s" in the design.`, shortTypeName(inferred))
	case !c.isText() && (f.isText || !vd.holds(c, &f.values)):
		typ, _ := c.sqlType()
		c.Type = inferred.String()
		c.TypeNotice = notice("column %q of view %q changes from %s to %s", c.Name, vd.view.Name, before, c.Type)
		if t := f.values.firstOutside(spelling.HeldBy(typ)); t != nil {
			c.Misfit = t.String()
			c.TypeNotice.Message += ", for " + c.Misfit
			if c.isText() {
				c.TypeNotice.Hint = settlement(typ, t)
			}
		}
	}
	if _, isPlain := vd.plain[c]; !isPlain && !c.isText() {
		c.Markup = true
	}
}

func (vd *viewDesigner) holds(c *Column, v *values) bool {
	typ, _ := c.sqlType()
	return v.classes.Within(spelling.HeldBy(typ)) && (!v.areCodes || vd.view.IsAdopted)
}

// checkFixed warns of the values that a type which the user chose cannot read.
func (vd *viewDesigner) checkFixed(c *Column, f *findings) {
	typ, _ := c.sqlType()
	if held := spelling.HeldBy(typ); held != 0 && c.Format == "" && !f.values.classes.Within(held) {
		c.Lenient = true
	}
	if f.misfits.count > 0 {
		vd.view.notify(notice("column %q of view %q has the fixed type %s, which cannot hold %s", c.Name, vd.view.Name, c.Type, f.misfits.String()).
			WithDetail("Values that do not fit: %d. A query that reads one fails.", f.misfits.count).
			WithHint("Change the column's type, format or null markers in the design."))
	}
}

// addOffset adds the column that keeps the zone in which each value was written. In a new view it follows its column.
func (vd *viewDesigner) addOffset(c *Column) *Column {
	offset := &Column{
		Name: vd.names.takeEnd(c.Name, "offset"), Path: c.Path, Type: types.Interval.String(), Read: readOffset,
		Format: c.Format, First: c.First, Default: c.Default, Markup: true,
	}
	at := len(vd.view.Columns)
	if c.Stored == nil {
		at = slices.Index(vd.view.Columns, c) + 1
	}
	vd.view.Columns = slices.Insert(vd.view.Columns, at, offset)
	vd.visible++
	return offset
}
