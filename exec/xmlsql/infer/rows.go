package infer

import (
	"regexp"
	"slices"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/nativestore/record"
)

// elementOf returns the name of a view that is that of all the elements of one name.
func (d *designer) elementOf(v *View) (_ record.Name, ok bool) {
	name, ok := d.stepName(v, strings.TrimLeft(v.Rows, "/"))
	return name, ok && name.Kind == record.Element
}

var (
	rowStep          = regexp.MustCompile(`(?s)^(?:(` + ncName + `):)?(` + ncName + `|\*)\s*(\[.*\])?$`)
	attributeTest    = regexp.MustCompile(`^\[(@[^\]]+)\]$`)
	namespaceTest    = regexp.MustCompile(`(?s)^\[namespace-uri\(\) = (?:'([^']*)'|"([^"]*)")\]$`)
	errRowsNotSimple = "the rows of a view are a path from the root with only elements' names, * and predicates, such as //item or /facts/*: %q is not"
)

// stepTest reads a step of a view's rows. It passes every path that may have a row, and few others.
func (d *designer) stepTest(v *View, step string) (passes func(*Path) bool, ok bool) {
	if name, ok := d.stepName(v, step); ok {
		return func(p *Path) bool { return d.canonical(p) == name }, name.Kind == record.Element
	}
	parts := rowStep.FindStringSubmatch(step)
	if parts == nil {
		return nil, false
	}
	wanted, isAny := d.nameOf(v, nameTest{prefix: parts[1], local: parts[2]}), parts[1] == "" && parts[2] == "*"
	meetsPredicate := func(*Path) bool { return true }
	if found := namespaceTest.FindStringSubmatch(parts[3]); found != nil {
		meetsPredicate = func(p *Path) bool { return p.Name.Space == found[1]+found[2] }
	} else if found := attributeTest.FindStringSubmatch(parts[3]); found != nil {
		if attribute, ok := d.stepName(v, found[1]); ok {
			meetsPredicate = func(p *Path) bool {
				return slices.ContainsFunc(p.Children, func(child *Path) bool { return d.canonical(child) == attribute })
			}
		}
	}
	return func(p *Path) bool {
		name := d.canonical(p)
		isNamed := isAny || name.Space == wanted.Space && (wanted.Local == "*" || name.Local == wanted.Local)
		return !p.IsAttribute() && isNamed && meetsPredicate(p)
	}, true
}

// findRows returns the paths of the survey at which a view has rows.
func (d *designer) findRows(v *View) ([]*Path, error) {
	if name, ok := d.elementOf(v); ok && strings.HasPrefix(v.Rows, "/") {
		return d.byElement[name], nil
	}
	steps := splitSteps(v.Rows)
	if len(steps) < 2 || steps[0] != "" || steps[len(steps)-1] == "" {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, errRowsNotSimple, v.Rows)
	}
	found := map[*Path]bool{&d.Survey.Root: true}
	for _, step := range steps[1:] {
		passes, ok := d.stepTest(v, step)
		if !ok && step != "" {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, errRowsNotSimple, v.Rows)
		}
		next := map[*Path]bool{}
		if step == "" {
			next = found
		}
		// A parent comes before its children, so the empty step of // reaches all the way down.
		for _, p := range d.elements {
			if found[p.Parent] && (step == "" || passes(p)) {
				next[p] = true
			}
		}
		found = next
	}
	return slices.DeleteFunc(slices.Clone(d.elements), func(p *Path) bool { return !found[p] }), nil
}

// hasAnyName reports whether the last step of a view's rows is a wildcard.
func (v *View) hasAnyName() bool {
	steps := splitSteps(v.Rows)
	last := steps[len(steps)-1]
	parts := rowStep.FindStringSubmatch(last)
	return parts != nil && parts[2] == "*" && !plainStep.MatchString(last)
}
