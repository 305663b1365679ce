package walk

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"xpg/internal/search"
	"xpg/internal/sqlerr"
	"xpg/internal/words"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// argument returns a call's first argument, which is the context node if it is left out.
func argument(call *xpath.Call) xpath.Expr {
	if len(call.Args) == 0 {
		return &xpath.Path{}
	}
	return call.Args[0]
}

// startsWith reads no more of a large node than it needs.
func (w *Walker) startsWith(call *xpath.Call) booleanFunc {
	if call.Args[0].Type() != xpath.NodeSet || isInvariant(call.Args[0]) {
		return ofTwoStrings(w, call, strings.HasPrefix)
	}
	set, text := w.nodeSet(call.Args[0]), w.text(call.Args[1])
	return func(f focus) bool {
		prefix, n := text(f), set.first(f)
		return prefix == "" || n.Exists() && strings.HasPrefix(w.valueStart(n, len(prefix)), prefix)
	}
}

// longString is the length from which a function remembers its last argument. Many context nodes
// may ask about one large ancestor, and a string is found equal to itself without being read.
const longString = 1 << 10

func ofString[T any](w *Walker, text stringFunc, apply func(string) T) func(focus) T {
	var last string
	var result T
	return func(f focus) T {
		argument := text(f)
		if len(argument) < longString {
			return apply(argument)
		}
		if argument != last {
			last, result = argument, apply(w.spend(argument))
		}
		return result
	}
}

func ofTwoStrings[T any](w *Walker, call *xpath.Call, apply func(a, b string) T) func(focus) T {
	first, second := w.text(call.Args[0]), w.text(call.Args[1])
	var lastA, lastB string
	var result T
	return func(f focus) T {
		a, b := first(f), second(f)
		if len(a) < longString {
			return apply(a, b)
		}
		if b != lastB || a != lastA {
			lastA, lastB, result = a, b, apply(w.spend(a), b)
		}
		return result
	}
}

func (w *Walker) booleanCall(call *xpath.Call) booleanFunc {
	switch call.Function {
	case xpath.FuncBoolean:
		return w.boolean(call.Args[0])
	case xpath.FuncNot:
		operand := w.boolean(call.Args[0])
		return func(f focus) bool { return !operand(f) }
	case xpath.FuncContains:
		return ofTwoStrings(w, call, search.Contains)
	case xpath.FuncStartsWith:
		return w.startsWith(call)
	case xpath.FuncLang:
		return w.lang(w.text(call.Args[0]))
	case xpath.FuncHasWords:
		return w.hasWords(call.Args[0], w.text(call.Args[1]), call.Args[2:])
	}
	return constant(call.Function == xpath.FuncTrue)
}

func (w *Walker) numberCall(call *xpath.Call) numberFunc {
	if call.Function == xpath.FuncCount || call.Function == xpath.FuncSum {
		if total := w.runningTotal(call); total != nil {
			return total
		}
	}
	switch call.Function {
	case xpath.FuncLast:
		return func(f focus) float64 { return float64(f.size) }
	case xpath.FuncPosition:
		return func(f focus) float64 { return float64(f.position) }
	case xpath.FuncCount:
		set := w.nodeSet(call.Args[0])
		return func(f focus) float64 { return float64(set.count(f)) }
	case xpath.FuncSum:
		set := w.nodeSet(call.Args[0])
		planned, isPlanned := set.(*substituted)
		valuesOf := w.valuesOf(set)
		return func(f focus) float64 {
			if isPlanned {
				if total, ok := planned.sum(f); ok {
					return total
				}
			}
			v := valuesOf(f)
			v.summarize()
			return v.sum
		}
	case xpath.FuncStringLength:
		return ofString(w, w.text(argument(call)), func(text string) float64 { return float64(utf8.RuneCountInString(text)) })
	case xpath.FuncNumber:
		return w.number(argument(call))
	}
	operand, apply := w.number(call.Args[0]), round
	switch call.Function {
	case xpath.FuncFloor:
		apply = math.Floor
	case xpath.FuncCeiling:
		apply = math.Ceil
	}
	return func(f focus) float64 { return apply(operand(f)) }
}

func (w *Walker) stringCall(call *xpath.Call) stringFunc {
	switch call.Function {
	case xpath.FuncLocalName:
		return w.ofFirstNode(call, w.localName)
	case xpath.FuncNamespaceURI:
		return w.ofFirstNode(call, w.namespaceURI)
	case xpath.FuncName:
		return w.ofFirstNode(call, w.qualifiedName)
	case xpath.FuncNodePath:
		return w.ofFirstNode(call, w.pathOf)
	case xpath.FuncNodeID:
		return w.ofFirstNode(call, func(n Node) string { return strconv.FormatUint(uint64(n.stored.Start())+uint64(max(n.slot, 0)), 10) })
	case xpath.FuncConcat:
		return w.concat(call.Args)
	case xpath.FuncSubstringBefore:
		return ofTwoStrings(w, call, substringBefore)
	case xpath.FuncSubstringAfter:
		return ofTwoStrings(w, call, substringAfter)
	case xpath.FuncSubstring:
		return w.substring(call.Args)
	case xpath.FuncNormalizeSpace:
		return ofString(w, w.text(argument(call)), normalizeSpace)
	case xpath.FuncTranslate:
		text, from, to, table := w.text(call.Args[0]), w.text(call.Args[1]), w.text(call.Args[2]), &translation{w: w, held: w.account.NewHold()}
		return func(f focus) string { return table.apply(text(f), from(f), to(f)) }
	}
	return w.text(argument(call))
}

func (w *Walker) ofFirstNode(call *xpath.Call, describe func(Node) string) stringFunc {
	set := w.nodeSet(argument(call))
	return func(f focus) string {
		if n := set.first(f); n.Exists() {
			return describe(n)
		}
		return ""
	}
}

func (w *Walker) concat(args []xpath.Expr) stringFunc {
	texts, parts := make([]stringFunc, len(args)), make([]string, len(args))
	for i, arg := range args {
		texts[i] = w.text(arg)
	}
	held := w.account.NewHold()
	return func(f focus) string {
		defer clear(parts)
		size := 0
		for i, text := range texts {
			parts[i] = text(f)
			size += len(parts[i])
			if !w.mayBuild(&held, size) {
				return ""
			}
		}
		return w.spend(strings.Join(parts, ""))
	}
}

func (w *Walker) substring(args []xpath.Expr) stringFunc {
	text, start := w.text(args[0]), w.number(args[1])
	if len(args) == 2 {
		return func(f focus) string { return substring(w.spend(text(f)), round(start(f)), math.Inf(1)) }
	}
	length := w.number(args[2])
	return func(f focus) string {
		first := round(start(f))
		return substring(w.spend(text(f)), first, first+round(length(f)))
	}
}

func (w *Walker) xmlAttribute(local string) *nodeTest {
	return w.nodeTest(xpath.Attribute, xpath.NodeTest{Space: xmltext.XMLNamespace, Local: local})
}

func (w *Walker) lang(language stringFunc) booleanFunc {
	lang := w.xmlAttribute("lang")
	return func(f focus) bool {
		for n := f.node; n.Exists() && lang.id != absent; n = w.parentOf(n) {
			if n.Kind() == record.Element {
				if attribute := w.reader.AttributeNamed(n.stored, lang.id); attribute.Exists() {
					return isLanguage(w.reader.StringValue(attribute), language(f))
				}
			}
		}
		return false
	}
}

func (w *Walker) hasWords(nodes xpath.Expr, wanted stringFunc, optional []xpath.Expr) booleanFunc {
	query, held := words.NewQuery(""), w.account.NewHold()
	var source, sourceOptions string
	listed := func(focus) string { return "" }
	if len(optional) > 0 {
		listed = w.text(optional[0])
	}
	return w.anyString(nodes, func(f focus, text string) bool {
		if now, list := wanted(f), listed(f); now != source || list != sourceOptions {
			const bytesPerChar = 64
			if err := held.Cover(bytesPerChar * len(now)); err != nil {
				w.Fail(err)
				return false
			}
			options, err := words.ReadOptions(list)
			if err != nil {
				w.Fail(sqlerr.New(sqlerr.InvalidParameterValue, "%w", err))
				return false
			}
			query, source, sourceOptions = words.NewLooseQuery(now, options), now, list
		}
		return query.Matches(w.spend(text))
	})
}

func (w *Walker) id(tokens xpath.Expr) nodeSet {
	var found []Node
	xmlID := w.xmlAttribute("id")
	collect := w.anyString(tokens, func(f focus, text string) bool {
		elements := w.elementsByID(w.Root(f.node), xmlID.id)
		for token := range strings.FieldsFuncSeq(text, isSpace) {
			if element, ok := elements[token]; ok {
				found = w.push(found, At(element))
			}
		}
		return false
	})
	return listed(func(f focus) []Node {
		found = found[:0]
		collect(f)
		return inOrder(found)
	})
}

// elementsByID indexes a document. An element that stands as a document has left
// the DTD behind, so only xml:id counts in it.
func (w *Walker) elementsByID(root Node, xmlID record.NameID) map[string]record.Node {
	if key := w.keyOf(root); key != w.ids.key {
		w.ids.key, w.ids.elements = key, map[string]record.Node{}
		for n := root.stored; n.Exists() && w.tick(); n = w.reader.Next(n, root.end()) {
			if n.IsID() && (root.slot == 0 || n.Name() == xmlID) {
				if id := w.reader.StringValue(n); !w.ids.elements[id].Exists() {
					w.ids.elements[id] = w.reader.Parent(n)
				}
			}
		}
	}
	return w.ids.elements
}
