package system

import "xpg/catalog"

// Describer is a session whose system catalogs may describe other definitions than its own.
type Describer interface {
	DescribedScope() (*catalog.Scope, error)
}

func describedScope(session catalog.Session) (*catalog.Scope, error) {
	if describer, ok := session.(Describer); ok {
		return describer.DescribedScope()
	}
	return session.Scope(), nil
}
