package walk

import (
	"slices"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

type namespace struct{ prefix, uri string }

// namespaceScope is what is known of the element that was last asked about. The next one
// mostly has the same ancestors, so a deep element need not climb to the root.
type namespaceScope struct {
	generation int
	element    record.Node
	inScope    []namespace
	// declarers has those of element and its ancestors that declare any, outermost first.
	declarers []declarer
}

type declarer struct {
	element record.Node
	// inScope is nil unless it has been asked for, and is short.
	inScope []namespace
}

func (nav *navigator) namespaceOf(n Node) namespace {
	if all := nav.namespacesOf(n.stored); n.slot <= len(all) {
		return all[n.slot-1]
	}
	return namespace{}
}

// namespacesOf lists the namespaces in scope on an element, in libxml2's order. The list must not be changed.
func (nav *navigator) namespacesOf(element record.Node) []namespace {
	scope := &nav.scope
	if scope.generation != nav.generation {
		*scope = namespaceScope{generation: nav.generation}
	} else if element == scope.element {
		return scope.inScope
	}
	known := len(scope.declarers)
	for len(scope.declarers) > 0 && !contains(At(scope.declarers[len(scope.declarers)-1].element), At(element)) {
		scope.declarers = scope.declarers[:len(scope.declarers)-1]
	}
	kept := len(scope.declarers)
	nav.climbApart(element, scope.element, func(up record.Node) {
		if nav.declarationsOf(up) != nil {
			scope.declarers = append(scope.declarers, declarer{element: up})
		}
	})
	slices.Reverse(scope.declarers[kept:])
	if scope.inScope == nil || kept != known || kept != len(scope.declarers) {
		scope.inScope = nav.inScopeUnder(scope.declarers)
	}
	scope.element = element
	return scope.inScope
}

// inScopeUnder lists the namespaces in scope on the last of some nested elements.
func (nav *navigator) inScopeUnder(declarers []declarer) []namespace {
	var found []namespace
	declared := map[string]bool{"xml": true}
	for i := len(declarers) - 1; i >= 0 && nav.tick(); i-- {
		if declarers[i].inScope != nil {
			for _, ns := range slices.Backward(declarers[i].inScope) {
				if !declared[ns.prefix] {
					found = append(found, ns)
				}
			}
			break
		}
		isInside := !nav.top.Exists() || declarers[i].element.Depth() >= nav.top.Depth()
		for _, ns := range nav.declarationsOf(declarers[i].element) {
			if !declared[ns.prefix] && ns.uri != "" && (isInside || nav.topUses(ns)) {
				found = append(found, ns)
			}
			declared[ns.prefix] = true
		}
	}
	found = append(found, namespace{"xml", xmltext.XMLNamespace})
	slices.Reverse(found)
	// A long list for each of many levels would take memory by the square of the depth.
	const short = 64
	if len(declarers) > 0 && len(found) <= short {
		declarers[len(declarers)-1].inScope = found
	}
	return found
}

func (nav *navigator) declarationsOf(element record.Node) (own []namespace) {
	for in := nav.reader.FirstChild(element); in.Exists() && in.InStartTag(); in = nav.reader.Next(in, element.End()) {
		if in.Kind() == record.Namespace {
			own = append(own, namespace{nav.names[in.Name()].Local, nav.reader.StringValue(in)})
		}
	}
	return own
}

// topUses reports whether an outer namespace would be declared on a copy of the top.
func (nav *navigator) topUses(ns namespace) bool {
	for n := nav.top; n.Exists() && nav.tick(); n = nav.reader.Next(n, nav.top.End()) {
		if nav.names[n.Name()].Space == ns.uri && n.Prefix() == ns.prefix {
			return true
		}
	}
	return false
}
