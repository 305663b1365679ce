package infer

import "xpg/nativestore/record"

// place is some paths of a survey taken as one: all the occurrences of a view's element, or what those have at one relative path.
type place struct {
	// name is canonical.
	name  record.Name
	paths []*Path
	shape
	// below and byName are made when first asked for.
	below  []*place
	byName map[record.Name]*place
}

func placeOf(paths ...*Path) *place {
	at := &place{}
	for _, p := range paths {
		at.add(p)
	}
	return at
}

func (at *place) add(p *Path) {
	at.paths = append(at.paths, p)
	at.merge(&p.shape)
}

// children are in the order in which they were first met.
func (at *place) children(v *versions) []*place {
	if at.byName != nil {
		return at.below
	}
	at.byName = map[record.Name]*place{}
	for _, parent := range at.paths {
		for _, p := range parent.Children {
			name := v.canonical(*p.Name)
			if at.byName[name] == nil {
				at.byName[name] = &place{name: name}
				at.below = append(at.below, at.byName[name])
			}
			at.byName[name].add(p)
		}
	}
	return at.below
}

// follow returns the place that some steps lead to, which is empty if no document has it,
// and whether one element may have several nodes there.
func (at *place) follow(v *versions, steps []record.Name) (_ *place, repeats bool) {
	for _, name := range steps {
		at.children(v)
		at = at.byName[name]
		if at == nil {
			return &place{name: steps[len(steps)-1]}, false
		}
		repeats = repeats || at.repeats
	}
	return at, repeats
}

func (at *place) isAttribute() bool { return at.name.Kind == record.Attribute }
