// Package rewrite improves a bound plan by an ordered list of named rules. Each rule
// keeps the answer, and can be switched off. An error in a row or a column that the
// answer does not need may go unraised. The scripts in tests/plans show each rule's effect.
//
// It imports plan and catalog. [Apply] changes only the query that it is given.
package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

type rule struct {
	name  string
	apply func(*plan.Query, Options)
}

var rules = []rule{
	{"estimate-sizes", estimateSizes},
	{"inline-with", inlineWith},
	{"merge-aliases", mergeAliases},
	{"flatten-unions", flattenUnions},
	{"fold-constants", foldConstants},
	{"push-filters", pushFilters},
	{"supply-arguments", supplyArguments},
	{"prune-columns", pruneColumns},
	{"estimate-paths", estimatePaths},
	{"order-joins", orderJoins},
	{"lift-correlations", liftCorrelations},
	{"subqueries-to-joins", subqueriesToJoins},
	{"choose-join-methods", chooseJoinMethods},
	{"use-indexes", useIndexes},
	{"push-into-paths", pushIntoPaths},
	{"pass-join-keys", passJoinKeys},
	{"order-by-codes", orderByCodes},
	{"find-documents", findDocuments},
	{"sort-before-paths", sortBeforePaths},
	{"hash-correlations", hashCorrelations},
	{"order-by-index", orderByIndex},
	{"extremes-by-index", extremesByIndex},
}

// RuleNames lists the rules in the order in which they are applied.
func RuleNames() []string {
	names := make([]string, len(rules))
	for i, rule := range rules {
		names[i] = rule.name
	}
	return names
}

// Apply rewrites query in place. After an error, the query must not be used.
func Apply(query *plan.Query, options Options) (err error) {
	defer catchAbort(&err)
	for _, rule := range rules {
		if !slices.Contains(options.Disabled, rule.name) {
			rule.apply(query, options)
		}
		// Each limit is checked as soon as it can be, as the rules that follow take long on a large plan.
		switch rule.name {
		case "inline-with":
			checkJoins(query.Root)
		case "prune-columns":
			checkArea(query.Root)
		}
	}
	return nil
}
