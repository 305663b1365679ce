package infer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// Limits on a design. A view's further columns are left out and counted.
const (
	MaxViews   = 2000
	MaxColumns = 1500

	maxIdentifier = 63
)

// View is the design of the view of one element name.
type View struct {
	Element *record.Name
	Rows    int64
	RowPath string
	Columns []Column
	// Namespaces are the URIs of the prefixes n1, n2 and so on.
	Namespaces []string
	// LeftOut counts the columns past MaxColumns.
	LeftOut int

	// merged is all the element's occurrences as one, down to what repeats.
	merged Path
	// parents are the elements of the nearest enclosing views.
	parents []*record.Name
	isInner bool
	names   Names
}

// Column is a column of a View.
type Column struct {
	Name, Path string
	Type       *types.Type
}

// designer holds which names repeat or recur anywhere.
type designer struct {
	isView, isRecursive map[*record.Name]bool
	views               map[*record.Name]*View
	ordered             []*View
}

// Design gives a view to each root, and to each name that repeats under a parent
// or occurs inside itself. reserved are column names that the caller will add.
func (s *Survey) Design(textOnly bool, reserved []string) ([]*View, error) {
	d := designer{isView: map[*record.Name]bool{}, isRecursive: map[*record.Name]bool{}, views: map[*record.Name]*View{}}
	d.classify(&s.Root, map[*record.Name]int{})
	if len(d.isView) > MaxViews {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "the documents would need %d views, and the limit is %d", len(d.isView), MaxViews)
	}
	d.gather(&s.Root, nil)
	for _, v := range d.ordered {
		v.names = Names{}
		for _, name := range reserved {
			v.names[name] = true
		}
		v.RowPath = "/" + v.test(v.Element)
		if v.isInner {
			v.RowPath = "/" + v.RowPath
		}
		v.add("_id", "node-id()", types.Int8)
		v.add("_parent_id", v.parentPath(), types.Int8)
		v.add("_path", "node-path()", types.TextType)
		v.addColumns(&v.merged, "", "", textOnly)
	}
	return d.ordered, nil
}

func (d *designer) classify(parent *Path, open map[*record.Name]int) {
	for _, p := range parent.Children {
		if open[p.Name] > 0 {
			d.isRecursive[p.Name] = true
		}
		if p.repeats || parent.Parent == nil || open[p.Name] > 0 {
			d.isView[p.Name] = true
		}
		open[p.Name]++
		d.classify(p, open)
		open[p.Name]--
	}
}

func (d *designer) gather(parent *Path, enclosing *record.Name) {
	for _, p := range parent.Children {
		if !d.isView[p.Name] {
			d.gather(p, enclosing)
			continue
		}
		v := d.views[p.Name]
		if v == nil {
			v = &View{Element: p.Name}
			d.views[p.Name], d.ordered = v, append(d.ordered, v)
		}
		v.Rows += p.Count
		if enclosing != nil && !slices.Contains(v.parents, enclosing) {
			v.parents, v.isInner = append(v.parents, enclosing), true
		}
		d.merge(&v.merged, p)
		d.gather(p, p.Name)
	}
}

func (d *designer) merge(into, from *Path) {
	into.isMixed, into.hasText = into.isMixed || from.isMixed, into.hasText || from.hasText
	into.hasElements, into.misfits = into.hasElements || from.hasElements, into.misfits|from.misfits
	for _, p := range from.Children {
		child := into.child(p.Name)
		child.repeats = child.repeats || p.repeats || d.isRecursive[p.Name]
		if !child.repeats {
			d.merge(child, p)
		}
	}
}

// test spells a name test, and declares its namespace.
func (v *View) test(name *record.Name) string {
	switch {
	case name.Space == xmltext.XMLNamespace:
		return "xml:" + name.Local
	case strings.Contains(name.Local, ":"):
		// Its prefix was never declared.
		return "*[name() = '" + name.Local + "']"
	case name.Space == "":
		return name.Local
	case !slices.Contains(v.Namespaces, name.Space):
		v.Namespaces = append(v.Namespaces, name.Space)
	}
	return fmt.Sprintf("n%d:%s", slices.Index(v.Namespaces, name.Space)+1, name.Local)
}

func (v *View) parentPath() string {
	switch len(v.parents) {
	case 0:
		return "node-id(parent::*)"
	case 1:
		return "node-id(ancestor::" + v.test(v.parents[0]) + "[1])"
	}
	tests := make([]string, len(v.parents))
	for i, name := range v.parents {
		tests[i] = "self::" + v.test(name)
	}
	return "node-id(ancestor::*[" + strings.Join(tests, " or ") + "][1])"
}

func (v *View) add(name, path string, typ *types.Type) {
	if len(v.Columns) == MaxColumns {
		v.LeftOut++
		return
	}
	v.Columns = append(v.Columns, Column{v.names.Take(name), path, typ})
}

// addColumns adds the columns of a node and of what is below it. name and path are
// "" for the view's own element.
func (v *View) addColumns(p *Path, name, path string, textOnly bool) {
	typ := (anyKind &^ p.misfits).sqlType()
	if textOnly || p.isMixed {
		typ = types.TextType
	}
	// An attribute has no children, and neither has an element that only says that it is there.
	if p.hasText || len(p.Children) == 0 {
		ownName, ownPath := name, path
		if path == "" {
			ownName, ownPath = "value", "."
		}
		if p.hasElements && !p.isMixed {
			ownPath = strings.TrimPrefix(path+"/self::*[not(*)]", "/")
		}
		v.add(ownName, ownPath, typ)
	}
	if path != "" {
		name, path = name+"_", path+"/"
	}
	for _, child := range p.Children {
		if child.IsAttribute() {
			v.addColumns(child, name+SQLName(localPart(child.Name)), path+"@"+v.test(child.Name), textOnly)
		}
	}
	for _, child := range p.Children {
		if !child.IsAttribute() && !child.repeats && !p.isMixed {
			v.addColumns(child, name+SQLName(localPart(child.Name)), path+v.test(child.Name), textOnly)
		}
	}
}

func localPart(name *record.Name) string {
	return name.Local[strings.IndexByte(name.Local, ':')+1:]
}

// Name is what the view is called after its table's name, before any suffix.
func (v *View) Name() string { return SQLName(localPart(v.Element)) }

// SQLName puts a name in lower case, with "_" for all but letters and digits.
func SQLName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
			return unicode.ToLower(r)
		}
		return '_'
	}, name)
}

// Names is a set of SQL names that are in use.
type Names map[string]bool

// Take adds and returns wanted, with a number after it if it is in use or too long.
func (n Names) Take(wanted string) string {
	name := wanted
	for number := 2; n[name] || len(name) > maxIdentifier || name == ""; number++ {
		suffix := fmt.Sprintf("_%d", number)
		name = strings.ToValidUTF8(wanted[:min(len(wanted), maxIdentifier-len(suffix))], "") + suffix
	}
	n[name] = true
	return name
}
