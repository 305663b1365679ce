package faults

import (
	"crypto/md5"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// element is a node of the model, which is never changed: an update makes new ones.
// It has a text, and then its children.
type element struct {
	name, text  string
	unique, key int
	children    []*element
}

func (e *element) String() string {
	var text strings.Builder
	e.writeTo(&text)
	return text.String()
}

func (e *element) writeTo(text *strings.Builder) {
	fmt.Fprintf(text, `<%s u="%d" k="%d">%s`, e.name, e.unique, e.key, e.text)
	for _, child := range e.children {
		child.writeTo(text)
	}
	fmt.Fprintf(text, "</%s>", e.name)
}

func (e *element) descendants() (all []*element) {
	for _, child := range e.children {
		all = append(append(all, child), child.descendants()...)
	}
	return all
}

// updated returns e with what change gives in place of each descendant that matches.
// change gets a copy whose own descendants are already updated.
func (e *element) updated(matches func(*element) bool, change func(element) []*element) *element {
	copied := *e
	copied.children = nil
	for _, child := range e.children {
		if inner := child.updated(matches, change); matches(child) {
			copied.children = append(copied.children, change(*inner)...)
		} else {
			copied.children = append(copied.children, inner)
		}
	}
	return &copied
}

// shelf is the documents of one client, by id.
type shelf map[int]*element

// digest is what digestQuery gives.
func (s shelf) digest() string {
	var text strings.Builder
	for _, id := range slices.Sorted(maps.Keys(s)) {
		fmt.Fprint(&text, id)
		s[id].writeTo(&text)
	}
	return fmt.Sprintf("%x", md5.Sum([]byte(text.String())))
}

const digestQuery = `SELECT commits, (SELECT md5(coalesce(string_agg(id || doc::text, '' ORDER BY id), '')) FROM shelves WHERE client = %d)
	FROM progress WHERE client = %[1]d`

func (s shelf) count(matches func(*element) bool) (count int) {
	for _, document := range s {
		for _, e := range document.descendants() {
			if matches(e) {
				count++
			}
		}
	}
	return count
}

// author makes random statements for one client, and what they do to the model.
type author struct {
	*rand.Rand
	client, lastUnique int
}

const keys = 12

var (
	names      = []string{"a", "b", "c", "d"}
	vocabulary = []string{"gold", "silver", "tin", "lead", "zinc", "iron", "7", "42.5"}
)

func (a *author) pick(choices []string) string { return choices[a.IntN(len(choices))] }

// text ends in a space, so that no word runs on into the next text.
func (a *author) text() string {
	if a.IntN(4) == 0 {
		return fmt.Sprintf("%s x%x ", a.pick(vocabulary), a.Uint64())
	}
	return a.pick(vocabulary) + " "
}

func (a *author) element(size int) *element {
	a.lastUnique++
	e := &element{name: a.pick(names), text: a.text(), unique: a.lastUnique, key: a.IntN(keys)}
	for size--; size > 0; {
		inner := 1 + a.IntN(2)*a.IntN(min(size, 30))
		e.children, size = append(e.children, a.element(inner)), size-inner
	}
	return e
}

// path returns a path below the top of a document, and which elements it matches.
func (a *author) path(document *element) (path string, matches func(*element) bool) {
	name, key, word := a.pick(names), a.IntN(keys), a.pick(vocabulary[:6])
	inner := document.descendants()
	switch choice := a.IntN(6); {
	case choice < 3 && len(inner) > 0:
		unique := inner[a.IntN(len(inner))].unique
		return fmt.Sprintf("/*//*[@u = %d]", unique), func(e *element) bool { return e.unique == unique }
	case choice == 3:
		return fmt.Sprintf(`/*//%s[@k = %d][not(*)][has-words(., "%s")]`, name, key, word), func(e *element) bool {
			return e.name == name && e.key == key && e.children == nil && strings.HasPrefix(e.text, word+" ")
		}
	case choice == 4:
		return fmt.Sprintf(`/*//%s[*/@k = "%d"]`, name, key), func(e *element) bool {
			return e.name == name && slices.ContainsFunc(e.children, func(child *element) bool { return child.key == key })
		}
	}
	return fmt.Sprintf("/*//%s[@k = %d]", name, key), func(e *element) bool { return e.name == name && e.key == key }
}

// nodeUpdate returns an expression that changes doc, and the document that it gives.
func (a *author) nodeUpdate(document *element) (sql string, result *element) {
	path, matches := a.path(document)
	added, name, text, key := a.element(1+a.IntN(4)), a.pick(names), a.text(), a.IntN(keys)
	updates := []struct {
		sql    string
		change func(element) []*element
	}{
		{fmt.Sprintf("xml_delete(doc, '%s')", path), func(element) []*element { return nil }},
		{fmt.Sprintf("xml_replace(doc, '%s', '%s')", path, added), func(element) []*element { return []*element{added} }},
		{fmt.Sprintf("xml_insert(doc, '%s', '%s', 'before')", path, added), func(e element) []*element { return []*element{added, &e} }},
		{fmt.Sprintf("xml_insert(doc, '%s', '%s', 'after')", path, added), func(e element) []*element { return []*element{&e, added} }},
		{fmt.Sprintf("xml_insert(doc, '%s', '%s')", path, added), func(e element) []*element {
			e.children = append(e.children, added)
			return []*element{&e}
		}},
		{fmt.Sprintf("xml_rename(doc, '%s', '%s')", path, name), func(e element) []*element {
			e.name = name
			return []*element{&e}
		}},
		{fmt.Sprintf("xml_set_value(doc, '%s', '%s')", path, text), func(e element) []*element {
			e.text, e.children = text, nil
			return []*element{&e}
		}},
		{fmt.Sprintf("xml_set_value(doc, '%s/@k', '%d')", path, key), func(e element) []*element {
			e.key = key
			return []*element{&e}
		}},
	}
	update := updates[a.IntN(len(updates))]
	return update.sql, document.updated(matches, update.change)
}

// change returns a statement that writes, and the shelf after it.
func (a *author) change(before shelf) (sql string, after shelf) {
	const documents, mostElements = 6, 3000
	id := a.IntN(documents)
	where := fmt.Sprintf("WHERE client = %d AND id = %d", a.client, id)
	after = maps.Collect(maps.All(before))
	switch document := before[id]; {
	case document == nil:
		// The large ones are staged before their commit.
		after[id] = a.element([]int{1, 10, 60, 60, 600}[a.IntN(5)])
		return fmt.Sprintf("INSERT INTO shelves VALUES (%d, %d, '%s')", a.client, id, after[id]), after
	case a.IntN(8) == 0 || len(document.descendants()) > mostElements:
		delete(after, id)
		return "DELETE FROM shelves " + where, after
	default:
		sql, after[id] = a.nodeUpdate(document)
		return "UPDATE shelves SET doc = " + sql + " " + where, after
	}
}

// transaction returns some changes, of which a savepoint may undo a few, and the shelf after them.
func (a *author) transaction(before shelf) (sql string, after shelf) {
	sql, after = fmt.Sprintf("BEGIN; UPDATE progress SET commits = commits + 1 WHERE client = %d;", a.client), before
	for range 1 + a.IntN(3) {
		statement, changed := a.change(after)
		if a.IntN(8) == 0 {
			sql += "SAVEPOINT s; " + statement + "; ROLLBACK TO s;"
		} else {
			sql, after = sql+statement+";", changed
		}
	}
	return sql + "COMMIT", after
}

// question returns a query with a path, and its answer.
func (a *author) question(s shelf) (sql, answer string) {
	sample := s[a.IntN(len(s)+1)]
	if sample == nil {
		sample = &element{}
	}
	path, matches := a.path(sample)
	return fmt.Sprintf("SELECT count(*) FROM shelves, xmltable('%s' PASSING doc COLUMNS k int PATH '@k') x WHERE client = %d", path, a.client),
		fmt.Sprint(s.count(matches))
}
