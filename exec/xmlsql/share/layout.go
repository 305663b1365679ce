package share

import (
	"encoding/json"

	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
	"xpg/nativestore/record"
)

// Role says where the nodes at a path go.
type Role uint8

const (
	// Open nodes are on every site, each with only some of their descendants.
	Open Role = iota
	// Copied nodes are whole on every site.
	Copied
	// Dealt elements go whole to the sites in turn.
	Dealt
	// Kept elements go whole to the first site, which has the views' rows for the spine.
	Kept
	// Inside nodes go with their dealt or kept ancestor.
	Inside
)

// IsSpine reports whether every site has the nodes.
func (r Role) IsSpine() bool { return r <= Copied }

// Roles decides for each path of a survey, down to those that are dealt or kept.
// A document whose root element is not Open cannot be divided.
func Roles(survey *infer.Survey) map[*infer.Path]Role {
	// A view's column may be the text of any element with such a name, so none is divided.
	hasText := map[*record.Name]bool{}
	for p := range survey.Root.Descendants() {
		hasText[p.Name] = hasText[p.Name] || p.HasText()
	}
	roles := map[*infer.Path]Role{}
	var decide func(p *infer.Path) Role
	decide = func(p *infer.Path) (role Role) {
		switch {
		case p.Repeats():
			role = Dealt
		case hasText[p.Name] && holdsRepeats(p):
			role = Kept
		default:
			role = Copied
			for _, child := range p.Children {
				if decide(child) != Copied {
					role = Open
				}
			}
		}
		roles[p] = role
		return role
	}
	for _, root := range survey.Root.Children {
		decide(root)
	}
	return roles
}

func holdsRepeats(p *infer.Path) bool {
	for below := range p.Descendants() {
		if below.Repeats() {
			return true
		}
	}
	return false
}

// Layout lists the paths of the divided documents, each after its parent.
type Layout []Entry

// Entry is a path of elements or attributes.
type Entry struct {
	// Depth is 1 for a root element.
	Depth int    `json:"d"`
	Role  Role   `json:"r"`
	Space string `json:"s,omitempty"`
	// Local is "" in an entry that stands for all that is inside its parent.
	Local       string `json:"n,omitempty"`
	IsAttribute bool   `json:"a,omitempty"`
}

// maxListedPaths keeps a layout quick to read; past it, what is inside dealt elements is not listed.
const maxListedPaths = 2000

// NewLayout lists the paths below some root elements.
func NewLayout(roots []*infer.Path, roles map[*infer.Path]Role) Layout {
	if layout := listPaths(roots, roles, insidesListed); len(layout) <= maxListedPaths {
		return layout
	}
	return listPaths(roots, roles, insidesOmitted)
}

// Whether a layout lists what is inside dealt elements.
const insidesListed, insidesOmitted = true, false

func listPaths(roots []*infer.Path, roles map[*infer.Path]Role, withInsides bool) (layout Layout) {
	var add func(paths []*infer.Path, depth int)
	add = func(paths []*infer.Path, depth int) {
		for _, p := range paths {
			role, isDecided := roles[p]
			if !isDecided {
				role = Inside
			}
			layout = append(layout, Entry{depth, role, p.Name.Space, p.Name.Local, p.IsAttribute()})
			if role.IsSpine() || withInsides {
				add(p.Children, depth+1)
			} else {
				layout = append(layout, Entry{Depth: depth + 1, Role: Inside})
			}
		}
	}
	add(roots, 1)
	return layout
}

// String is the form that ParseLayout reads.
func (l Layout) String() string {
	text, _ := json.Marshal(l) // Strings and numbers always encode.
	return string(text)
}

// ParseLayout reads what String wrote.
func ParseLayout(text string) (layout Layout, err error) {
	if err := json.Unmarshal([]byte(text), &layout); err != nil {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "invalid layout: %v", err)
	}
	depth := 0
	for i, entry := range layout {
		if entry.Depth < 1 || entry.Depth > depth+1 || entry.Role > Inside {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "invalid layout: entry %d does not follow its parent", i+1)
		}
		depth = entry.Depth
	}
	return layout, nil
}
