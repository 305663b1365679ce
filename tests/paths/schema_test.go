package paths

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// schema is a random content model, with documents that follow it and paths that suit
// it. Such documents have the unique parents, key ancestors and leaves that the
// rewrites need, and that wholly random ones lack.
type schema struct {
	*rand.Rand
	children map[string][]string
}

var (
	innerNames = []string{"a", "b", "c", "d", "e", "f"}
	leafNames  = []string{"x", "y", "n"}
	allNames   = slices.Concat(innerNames, leafNames)
)

func newSchema(seed uint64) *schema {
	s := &schema{rand.New(rand.NewPCG(seed, 1)), map[string][]string{}}
	for i, name := range innerNames {
		s.children[name] = []string{s.pick(allNames[i+1:]...), s.pick(allNames[i+1:]...), s.pick(leafNames...)}
	}
	s.evolve()
	return s
}

// evolve adds an edge, which may make a name recursive or give a leaf children.
func (s *schema) evolve() {
	parent := s.pick(allNames...)
	s.children[parent] = append(s.children[parent], s.pick(allNames...))
}

func (s *schema) pick(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s *schema) number() string { return fmt.Sprint(s.IntN(60) - 5) }

func (s *schema) word() string {
	return s.pick("w", "w", "w", "a long value with one beginning ", "é") + fmt.Sprint(s.IntN(20))
}

func (s *schema) document(size int) string {
	var text strings.Builder
	s.element(&text, s.pick("a", "a", "a", "b"), size)
	return text.String()
}

func (s *schema) element(text *strings.Builder, name string, size int) {
	text.WriteString("<" + name)
	if s.IntN(2) == 0 {
		fmt.Fprintf(text, ` k="%s"`, s.word())
	}
	if s.IntN(3) == 0 {
		fmt.Fprintf(text, ` v="%s%s"`, s.pick("", "", "", " ", "+", "0"), fmt.Sprint(s.IntN(60)))
	}
	if s.IntN(150) == 0 {
		text.WriteString(` r=""`)
	}
	text.WriteString(">")
	switch name {
	case "n":
		text.WriteString(s.number())
	case "f":
		text.WriteString(s.pick("", "<g/>", `<h k="w1"/>`, "<i>w2</i>"))
	case "x":
		text.WriteString(s.word())
	case "y":
		text.WriteString(s.pick(s.word(), s.word(), "", "w<![CDATA[1]]>", "w&#49;", "a&amp;b", "w<!--c-->1"))
	}
	for size--; size > 0 && s.children[name] != nil; {
		child, inner := s.pick(s.children[name]...), 1
		if s.children[child] != nil {
			inner += s.IntN(min(size, 10+size/4))
		}
		s.element(text, child, inner)
		size -= inner
		if name == "b" || name == "d" {
			text.WriteString(s.pick("", "", " ", s.word(), s.number()))
		}
	}
	text.WriteString("</" + name + ">")
}

// below returns a name that can occur under another, most of the time.
func (s *schema) below(name string) string {
	if s.children[name] == nil || s.IntN(10) == 0 {
		return s.pick(allNames...)
	}
	return s.pick(s.children[name]...)
}

// path returns an absolute path to elements, and the last name that it went by.
func (s *schema) path() (text, name string) {
	name = s.pick("a", "a", "b")
	text = s.pick("/"+name, "/"+name, "/"+name, "//"+name, "//*["+s.predicate(name, 1)+"]")
	for range s.IntN(5) {
		if s.children[name] == nil {
			break
		}
		switch name = s.below(name); s.IntN(14) {
		case 0:
			name = s.below(name)
			fallthrough
		case 1, 2:
			text += "//" + name
		case 3:
			text += s.pick("/*", "/*", "//*")
		case 4:
			name = s.pick(innerNames...)
			text += "/" + s.pick("ancestor", "parent", "following-sibling") + "::" + name
		default:
			text += "/" + name
		}
		for s.IntN(4) == 0 {
			text += "[" + s.predicate(name, 2) + "]"
		}
	}
	return text, name
}

func (s *schema) predicate(name string, depth int) string {
	child := s.below(name)
	word := `"` + s.word() + `"`
	switch choice := s.IntN(15); {
	case choice == 0 && depth > 0:
		return "not(" + s.predicate(name, depth-1) + ")"
	case choice == 1 && depth > 0:
		return s.predicate(name, depth-1) + s.pick(" and ", " or ") + s.predicate(name, depth-1)
	case choice <= 3 && depth > 0:
		return s.pick("", ".//") + child + "[" + s.predicate(child, depth-1) + "]"
	case choice == 4:
		return s.pick("1", "2", "last()", "position() < 3")
	case choice == 5:
		return s.pick("n", "@v", ".//n", child+"/@v") + s.pick(" = ", " < ", " >= ", " != ") + s.number()
	case choice == 6:
		return s.pick("starts-with(@k, \"w1\")", "starts-with(x, \"a long value w\")", "@k = "+word+" or @k = \"w2\"", "@k = //x", "//*[@r]/@k = x", ".//@k = //x[@v = 7]")
	case choice == 12:
		above := s.pick("parent::node()", "../parent::node()", "ancestor::*", "ancestor-or-self::*", "ancestor::"+s.pick(innerNames...), "parent::*[1]", "following-sibling::*", "preceding-sibling::*[1]", child+"/parent::node()")
		return above + fmt.Sprintf(s.pick("/@k = %s", "[@k = %s]", "/x = %s", "/text() = %s", "/@k != %s", "/a/@k = %s"), word)
	case choice == 13:
		return fmt.Sprintf(s.pick("text() = %s", "text()[. = %s]", ".//text() = %s", "descendant::text()[2] = %s", "starts-with(text(), %s)", "descendant-or-self::*/@k = %s"),
			s.pick(word, word, word, `" "`, s.number()))
	case choice <= 9:
		return s.pick("@k", "@k", "x", "y", "y/text()", ".", "text()", ".//x", child+"/@k", ".//@k") + " = " + word
	}
	return s.pick(child, ".//"+child, child+"/"+s.below(child), "@v", "@r", ".//@r")
}

// condition returns SQL that may hold for a row in which the path finds nothing.
func (s *schema) condition(path string, depth int) string {
	if depth > 0 && s.IntN(2) == 0 {
		other, _ := s.path()
		if s.IntN(2) == 0 {
			path, other = `//*[@k = "`+s.word()+`"]`, `//x[. = "w1"]/..`
		}
		return "(" + s.condition(path, depth-1) + s.pick(" OR ", " OR ", " AND ") + s.condition(s.pick(path, other+"/@k", other+" | "+path), depth-1) + ")"
	}
	return fmt.Sprintf(s.pick(
		"xpath_exists('%s', DOC)", "xpath_exists('%s', DOC) IS "+s.pick("TRUE", "NOT FALSE", "UNKNOWN"), "xpath_text('%s', DOC) = 'w1'",
		s.pick("cardinality(xpath('%s', DOC))", "array_length(xpath('%s', DOC), 1)")+s.pick(" > 0", " >= 0", " <> 1", " IS NULL"),
		"(xpath('%s', DOC))[1] IS "+s.pick("NULL", "NOT NULL"), "coalesce(xpath_text('%s', DOC), "+s.pick("''", "'w1'", "id::text")+") LIKE '%%1'",
		s.pick("xpath('%s', DOC)", "xpath('string((%s))', DOC)")+"::text[] "+s.pick("@>", "&&", "=", "<@")+s.pick(" '{w1}'", " '{w1,w2}'", " '{}'", " '{NULL}'", ` '{""}'`),
	), path)
}

// indirectPath returns a node-set whose test of a value is not on a step that an extent serves.
func (s *schema) indirectPath() string {
	name, word := s.pick(allNames...), `"`+s.word()+`"`
	start := s.pick("", "", "/a", "/b", "//"+name, "/a/"+s.below("a"), "/a//"+name, "//*/"+name)
	return fmt.Sprintf(s.pick(
		start+"//text()[. = %s]", start+"//text()[. = %s][1]/..", start+"//text()[2][. = %s]", start+"/descendant::text()[. = %s][2]", start+"//*[text() = %s]",
		"//"+name+"[../@k = %s]", "//"+name+"[ancestor::*/@k = %s]", "//@v[../@k = %s]", "//@k[. = %s]/..", "//"+name+"/parent::node()[@k = %s]", "//"+name+"/ancestor::*[x = %s]/..",
		"//"+name+"[1]/*[@k = %s]", "//"+name+"[2][@k = %s]", "(//*[@k = %s])["+s.pick("1", "2", "last()")+"]", "(//"+name+")[@k = %s][1]/*", "(//x | //y)[2][. = %s]", "(//c | //d)/x[. = %s]",
	), word)
}

// scalarCondition returns SQL that tests a path whose value is no node-set.
func (s *schema) scalarCondition() string {
	path, word := s.indirectPath(), `"`+s.word()+`"`
	if s.IntN(2) == 0 {
		number := fmt.Sprintf(s.pick("count(%s)", "1 - count(%s)", "string-length(%s)", "count(%s) + count(//@r)", "count(%s) * string-length()"), path)
		return fmt.Sprintf(s.pick("xpath_text('%s', DOC)", "(xpath('%s', DOC))[1]::text"), number) + "::int" + s.pick(" > 0", " = 0", " = 1", " < 1", " IS NULL")
	}
	boolean := s.pick("boolean("+path+")", "not("+path+")", "//@k = "+word, "7 > //n", "//x != "+word, path+" and //x", "//@r or "+path, path+" = false()", "//x = //y")
	return fmt.Sprintf(s.pick("xpath_text('%s', DOC)::boolean", "(xpath('%s', DOC))[1]::text = 'true'", "xpath('%s', DOC)::text = '{true}'",
		"xpath('%s', DOC)::text[] = '{false}'", "xpath_exists('%s', DOC)", "xpath_text('%s', DOC) IS DISTINCT FROM 'false'"), boolean)
}

// query returns a statement over the table t, in which DOC stands for the xml value.
func (s *schema) query() string {
	path, name := s.path()
	last := s.pick("", "", "/@k", "/@k", "/text()", "/..", "/x/text()", "//@v", "//@r", "//text()")
	word := "'" + s.word() + "'"
	textTest := s.pick("= "+word, "= "+word, "= ''", "= 'a&b'", "= 'a&amp;b'", "IN ('w1', "+word+", NULL)", "LIKE 'w1%'", "LIKE 'a long value with one beginning _'", "> "+word)
	numberTest := s.pick("= ", "< ", ">= ", "BETWEEN 10 AND ", "<> ") + s.number()
	switch s.IntN(27) {
	case 19, 20, 21:
		return fmt.Sprintf("SELECT id, md5(xpath('%s', DOC)::text) FROM t ORDER BY id", s.indirectPath())
	case 22:
		return fmt.Sprintf("SELECT id FROM t WHERE %s ORDER BY id", s.condition(s.indirectPath(), 1))
	case 23, 24:
		return fmt.Sprintf("SELECT id FROM t WHERE %s ORDER BY id", s.scalarCondition())
	case 13, 14:
		return "SELECT id FROM t WHERE " + s.condition(path+last, 2) + " ORDER BY id"
	case 15:
		rows := s.pick("t, unnest(xpath('%s', DOC)) m", "t LEFT JOIN unnest(xpath('%s', DOC)) m ON true", "(SELECT id, unnest(xpath('%s', DOC)) m FROM t) u")
		return fmt.Sprintf("SELECT id, count(*) FROM "+rows+" WHERE m::text %s GROUP BY id ORDER BY id", path+last, s.pick(textTest, "IS NULL"))
	case 10, 11, 12:
		// Common nodes and a short predicate, which the schema can often shorten.
		name = s.pick(innerNames...)
		child := s.below(name)
		branch := s.pick(child+"/"+s.below(child), child+"/@v", child+"/*/@k", s.pick("@k", "x", ".//x", child+"/@k")+` = "w1"`)
		return fmt.Sprintf("SELECT id, xpath('count(//%s[%s(%s)])', DOC) FROM t ORDER BY id", name, s.pick("", "not"), branch)
	case 8:
		return fmt.Sprintf("SELECT count(xpath_text('%[1]s', DOC)), max(xpath_text('%[1]s', DOC)) FROM t", path+last)
	case 9:
		return fmt.Sprintf("SELECT id, o, k FROM t, xmltable('%s' PASSING (DOC) COLUMNS o FOR ORDINALITY, k text PATH '@k') ORDER BY id DESC, o", path)
	case 0:
		return fmt.Sprintf("SELECT id, xpath('count(%s)', DOC) FROM t ORDER BY id", path+last)
	case 1:
		return fmt.Sprintf("SELECT id FROM t WHERE %s xpath_exists('%s', DOC) ORDER BY id", s.pick("", "", "NOT"), path+last)
	case 2:
		value := s.pick("(xpath('%s', DOC))[1]::text", "xpath_text('%s', DOC)", "(xpath('string(%s)', DOC))[1]::text")
		return fmt.Sprintf("SELECT id FROM t WHERE "+value+" %s ORDER BY id", path+last, textTest)
	case 3:
		return fmt.Sprintf("SELECT id FROM t WHERE (xpath('%s/@v', DOC))[1]::text::int %s OR %s ORDER BY id", path, numberTest, s.pick("false", "id = 3"))
	case 4:
		return fmt.Sprintf("SELECT id FROM t WHERE %s = ANY (xpath('%s', DOC)::text[]) ORDER BY id", word, path+last)
	case 5, 6, 7:
		column := s.pick("@k", "x[1]", "y[1]", ".", "string(x)", s.below(name)+"[1]/@k", "../@k")
		return fmt.Sprintf(`SELECT id, %s FROM t %s JOIN xmltable('%s' PASSING (DOC) COLUMNS o FOR ORDINALITY, k text PATH '%s' %s, v int PATH '@v') x
			ON %s ORDER BY 1, 2, 3`, s.pick("k, v", "k, v", "o, k"), s.pick("", "", "LEFT"), path, column, s.pick("", "", "DEFAULT 'w1'"),
			s.pick("k "+textTest, "k "+textTest, "v "+numberTest, "true", "k = 'w1' OR k "+textTest, "v = 7 OR v "+numberTest))
	}
	return fmt.Sprintf("SELECT id, md5(unnest(xpath('%s', DOC))::text) FROM t", path+last)
}
