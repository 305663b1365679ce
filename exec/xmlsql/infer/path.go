package infer

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// A design's paths are XPath, in which an element's name with no prefix is in the view's default namespace.

const (
	defaultPrefix = "default"
	leafTest      = "[not(*)]"
	selfStep      = "self::*"
	ncName        = `[^\s"'()\[\]/@,|+=<>!*$:.\d-][^\s"'()\[\]/@,|+=<>!*$:]*`
)

var (
	pathToken = regexp.MustCompile(`"[^"]*"|'[^']*'|[\d.]+|::|(?:` + ncName + `|\*)(?::(?:` + ncName + `|\*))?|\S`)
	nameToken = regexp.MustCompile(`^(?:(` + ncName + `):(` + ncName + `|\*)|(` + ncName + `))$`)
	// A name whose prefix was never declared can be told only by name().
	plainStep = regexp.MustCompile(`^(@?)(?:(?:(` + ncName + `):)?(` + ncName + `)|\*\[name\(\) = '([^']*)'\])$`)
)

// nameTest is a name in a path, as it is written. Its local part is * in prefix:*.
type nameTest struct {
	prefix, local string
	isAttribute   bool
}

// rewriteNames replaces each name test of a path.
func rewriteNames(path string, rewrite func(nameTest) string) string {
	var out strings.Builder
	done, followsOperand, isAttribute := 0, false, false
	for _, at := range pathToken.FindAllStringIndex(path, -1) {
		token, rest := path[at[0]:at[1]], strings.TrimLeft(path[at[1]:], " \t\r\n")
		parts := nameToken.FindStringSubmatch(token)
		switch isWord := parts != nil || token[0] == '*'; {
		case isWord && followsOperand:
			// It is an operator, such as div.
			followsOperand = false
		case isWord && (strings.HasPrefix(rest, "(") || strings.HasPrefix(rest, "::")):
			isAttribute = token == "attribute"
		case isWord:
			if parts != nil {
				out.WriteString(path[done:at[0]] + rewrite(nameTest{parts[1], parts[2] + parts[3], isAttribute}))
				done = at[1]
			}
			followsOperand, isAttribute = true, false
		case token != "::":
			followsOperand, isAttribute = strings.ContainsAny(token[:1], `)]"'.0123456789`), token == "@"
		}
	}
	return out.String() + path[done:]
}

// splitSteps cuts a path at each slash that is not in a predicate or a string.
func splitSteps(path string) (steps []string) {
	start, depth := 0, 0
	for _, at := range pathToken.FindAllStringIndex(path, -1) {
		switch path[at[0]:at[1]] {
		case "[", "(":
			depth++
		case "]", ")":
			depth--
		case "/":
			if depth == 0 {
				steps, start = append(steps, strings.TrimSpace(path[start:at[0]])), at[1]
			}
		}
	}
	return append(steps, strings.TrimSpace(path[start:]))
}

// spacesOf returns the URIs that a name may be in, and none for an unknown prefix.
func (v *View) spacesOf(test nameTest) []string {
	switch {
	case test.prefix == "xml":
		return []string{xmltext.XMLNamespace}
	case test.prefix != "":
		return v.Namespaces[test.prefix]
	case test.isAttribute || v.Namespaces[defaultPrefix] == nil:
		return []string{""}
	}
	return v.Namespaces[defaultPrefix]
}

// nameOf returns the canonical name that a test with a known prefix stands for.
func (d *designer) nameOf(v *View, test nameTest) record.Name {
	name := record.Name{Kind: record.Element, Space: v.spacesOf(test)[0], Local: test.local}
	if test.isAttribute {
		name.Kind = record.Attribute
	}
	return d.versions.canonical(name)
}

// stepName reads a step that is a name and no more.
func (d *designer) stepName(v *View, step string) (_ record.Name, ok bool) {
	parts := plainStep.FindStringSubmatch(step)
	if parts == nil {
		return record.Name{}, false
	}
	test := nameTest{parts[2], parts[3] + parts[4], parts[1] != ""}
	if parts[4] != "" {
		v = &View{}
	}
	return d.nameOf(v, test), true
}

// plainPath is a column's path that has only the names of children, and perhaps of an attribute.
type plainPath struct {
	steps []record.Name
	// isLeaf leaves out an element that has children.
	isLeaf bool
}

func (d *designer) parsePlain(v *View, path string) (plain plainPath, ok bool) {
	path, plain.isLeaf = strings.CutSuffix(path, leafTest)
	for _, step := range splitSteps(path) {
		if step == "." || step == selfStep {
			continue
		}
		name, ok := d.stepName(v, step)
		if !ok {
			return plainPath{}, false
		}
		plain.steps = append(plain.steps, name)
	}
	return plain, true
}

func (d *designer) spellPlain(v *View, plain plainPath) string {
	steps := make([]string, len(plain.steps))
	for i, name := range plain.steps {
		steps[i] = d.spellStep(v, name)
	}
	switch path := strings.Join(steps, "/"); {
	case path == "" && plain.isLeaf:
		return selfStep + leafTest
	case path == "":
		return "."
	case plain.isLeaf:
		return path + leafTest
	default:
		return path
	}
}

func (d *designer) spellStep(v *View, name record.Name) string {
	if name.Kind == record.Attribute {
		return "@" + d.spellName(v, name)
	}
	return d.spellName(v, name)
}

// spellName returns the test for a canonical name, and gives the view a prefix for it if need be.
func (d *designer) spellName(v *View, name record.Name) string {
	isAttribute := name.Kind == record.Attribute
	switch {
	case strings.Contains(name.Local, ":"):
		return "*[name() = '" + name.Local + "']"
	case name.Space == xmltext.XMLNamespace:
		return "xml:" + name.Local
	case slices.Contains(v.spacesOf(nameTest{isAttribute: isAttribute}), name.Space) && name.Local != "*":
		return name.Local
	}
	for _, prefix := range slices.Sorted(maps.Keys(v.Namespaces)) {
		if prefix != defaultPrefix && slices.Contains(v.Namespaces[prefix], name.Space) {
			return prefix + ":" + name.Local
		}
	}
	prefix := d.Survey.spaces.prefixes[name.Space]
	for number := 1; !isPrefix(prefix) || prefix == defaultPrefix || v.Namespaces[prefix] != nil; number++ {
		prefix = fmt.Sprint("n", number)
	}
	if v.Namespaces == nil {
		v.Namespaces = map[string][]string{}
	}
	v.Namespaces[prefix] = d.versions.of(name.Space).uris
	return prefix + ":" + name.Local
}

func isPrefix(text string) bool {
	return text != "xml" && nameToken.MatchString(text) && !strings.Contains(text, ":")
}

// respell returns a path of one view with the prefixes of another.
func (d *designer) respell(path string, from, to *View) string {
	path = rewriteNames(path, func(test nameTest) string { return d.spellName(to, d.nameOf(from, test)) })
	if plain, ok := d.parsePlain(to, path); ok {
		return d.spellPlain(to, plain)
	}
	return path
}

// keyOf is equal for equal steps.
func keyOf(steps []record.Name) string {
	var key strings.Builder
	for _, name := range steps {
		key.WriteByte(byte(name.Kind))
		key.WriteString(name.Space + "\x00" + name.Local + "\x00")
	}
	return key.String()
}
