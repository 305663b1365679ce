package xpath

import "math"

// Function identifies a function.
type Function uint8

// The core library, and then xpg's own.
const (
	FuncLast Function = iota
	FuncPosition
	FuncCount
	FuncID
	FuncLocalName
	FuncNamespaceURI
	FuncName
	FuncString
	FuncConcat
	FuncStartsWith
	FuncContains
	FuncSubstringBefore
	FuncSubstringAfter
	FuncSubstring
	FuncStringLength
	FuncNormalizeSpace
	FuncTranslate
	FuncBoolean
	FuncNot
	FuncTrue
	FuncFalse
	FuncLang
	FuncNumber
	FuncSum
	FuncFloor
	FuncCeiling
	FuncRound
	FuncHasWords
	FuncNodeID
	FuncNodePath
	// FuncReadCell means more in a column of an inferred view. Elsewhere it is string() of its first argument.
	FuncReadCell
)

func (f Function) String() string { return signatures[f].name }

type signature struct {
	name             string
	result           Type
	minArgs, maxArgs int
	// takesNodes requires a node-set as the first argument. All else is converted.
	takesNodes bool
}

var signatures = [...]signature{
	FuncLast:            {"last", Number, 0, 0, false},
	FuncPosition:        {"position", Number, 0, 0, false},
	FuncCount:           {"count", Number, 1, 1, true},
	FuncID:              {"id", NodeSet, 1, 1, false},
	FuncLocalName:       {"local-name", String, 0, 1, true},
	FuncNamespaceURI:    {"namespace-uri", String, 0, 1, true},
	FuncName:            {"name", String, 0, 1, true},
	FuncString:          {"string", String, 0, 1, false},
	FuncConcat:          {"concat", String, 2, math.MaxInt, false},
	FuncStartsWith:      {"starts-with", Boolean, 2, 2, false},
	FuncContains:        {"contains", Boolean, 2, 2, false},
	FuncSubstringBefore: {"substring-before", String, 2, 2, false},
	FuncSubstringAfter:  {"substring-after", String, 2, 2, false},
	FuncSubstring:       {"substring", String, 2, 3, false},
	FuncStringLength:    {"string-length", Number, 0, 1, false},
	FuncNormalizeSpace:  {"normalize-space", String, 0, 1, false},
	FuncTranslate:       {"translate", String, 3, 3, false},
	FuncBoolean:         {"boolean", Boolean, 1, 1, false},
	FuncNot:             {"not", Boolean, 1, 1, false},
	FuncTrue:            {"true", Boolean, 0, 0, false},
	FuncFalse:           {"false", Boolean, 0, 0, false},
	FuncLang:            {"lang", Boolean, 1, 1, false},
	FuncNumber:          {"number", Number, 0, 1, false},
	FuncSum:             {"sum", Number, 1, 1, true},
	FuncFloor:           {"floor", Number, 1, 1, false},
	FuncCeiling:         {"ceiling", Number, 1, 1, false},
	FuncRound:           {"round", Number, 1, 1, false},
	FuncHasWords:        {"has-words", Boolean, 2, 3, true},
	FuncNodeID:          {"node-id", String, 0, 1, true},
	FuncNodePath:        {"node-path", String, 0, 1, true},
	FuncReadCell:        {"read-cell", String, 2, 2, false},
}

func functionNamed(name string) (Function, bool) {
	for f := range signatures {
		if signatures[f].name == name {
			return Function(f), true
		}
	}
	return 0, false
}
