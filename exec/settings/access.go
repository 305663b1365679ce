package settings

import (
	"maps"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// WithModes returns the settings as they show inside a transaction.
func (s *Settings) WithModes(modes Modes) *Settings {
	return s.With("transaction_isolation", modes.Isolation).
		With("transaction_read_only", onOff(modes.ReadOnly)).With("transaction_deferrable", onOff(modes.Deferrable))
}

// Modes reverses WithModes.
func (s *Settings) Modes() Modes {
	return Modes{s.Get("transaction_isolation"), s.On("transaction_read_only"), s.On("transaction_deferrable")}
}

// WithUsers returns the settings of a session user who has taken a role, which may be nil.
func (s *Settings) WithUsers(sessionUser, role *catalog.Role) *Settings {
	roleName, current := "none", sessionUser
	if role != nil {
		roleName, current = role.Name, role
	}
	next := s.With("session_authorization", sessionUser.Name).With("role", roleName).With("is_superuser", onOff(current.Superuser))
	next.SessionUser, next.User = sessionUser.OID, current.OID
	return next
}

// Defaults returns the settings before anything is set.
func Defaults() *Settings {
	s := &Settings{Env: *types.NewEnv(), changed: map[string]string{}}
	for _, p := range parameters {
		if p.apply != nil {
			if _, err := p.apply(s, p.boot); err != nil {
				panic(err) // the table of parameters is wrong
			}
		}
	}
	return s
}

func find(name string) (*parameter, error) {
	if p := byName[strings.ToLower(name)]; p != nil {
		return p, nil
	}
	if prefix, rest, dotted := strings.Cut(name, "."); dotted && prefix != "" && rest != "" {
		return &parameter{name: name, kind: stringKind, custom: true}, nil
	}
	return nil, unrecognized(name)
}

func unrecognized(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `unrecognized configuration parameter "%s"`, name)
}

// Lookup returns a parameter's proper name and its value as SHOW prints it.
func (s *Settings) Lookup(name string) (proper, value string, err error) {
	p, err := find(name)
	if err != nil {
		return "", "", err
	}
	value, changed := s.changed[strings.ToLower(name)]
	if !changed {
		if p.custom {
			return "", "", unrecognized(name)
		}
		value = p.boot
	}
	return p.name, value, nil
}

// Get returns the value of a parameter that exists.
func (s *Settings) Get(name string) string {
	_, value, _ := s.Lookup(name)
	return value
}

// On returns the value of a boolean parameter.
func (s *Settings) On(name string) bool { return s.Get(name) == "on" }

// Set returns the settings with one changed, if a client may change it so.
func (s *Settings) Set(name, value string) (*Settings, error) {
	p, err := find(name)
	if err != nil {
		return nil, err
	}
	if p.internal {
		return nil, sqlerr.New(sqlerr.CannotChangeRuntimeParameter, `parameter "%s" cannot be changed`, p.name)
	}
	if value, err = p.normalize(value); err != nil {
		return nil, err
	}
	if p.fixed && value != p.boot {
		return nil, sqlerr.Unsupported("setting %s to %s", p.name, value)
	}
	next := *s
	if p.apply != nil {
		if value, err = p.apply(&next, value); err != nil {
			return nil, err
		}
	}
	if current, set := s.changed[strings.ToLower(name)]; set && current == value {
		return s, nil
	}
	return next.With(name, value), nil
}

// With records a value unchecked, for a parameter that the server itself keeps.
func (s *Settings) With(name, value string) *Settings {
	next := *s
	next.changed = maps.Clone(s.changed)
	next.changed[strings.ToLower(name)] = value
	return &next
}

// WithAmount is With for a number in the parameter's base unit.
func (s *Settings) WithAmount(name string, n int64) *Settings {
	return s.With(name, byName[name].withUnit(n))
}

// ResetAll returns initial, with the parameters that RESET ALL spares as they are in s.
func (s *Settings) ResetAll(initial *Settings) *Settings {
	next := new(*initial)
	next.SessionUser, next.User = s.SessionUser, s.User
	for name, value := range s.changed {
		if p := byName[name]; p != nil && p.spared {
			next = next.With(name, value)
		}
	}
	return next
}

// Join makes one value of the items that follow SET name TO.
func Join(name string, items []string) (string, error) {
	p, err := find(name)
	switch {
	case err != nil:
		return "", err
	case p.name == "search_path":
		items = slices.Clone(items)
		for i, item := range items {
			items[i] = lexical.QuoteIdentifier(item)
		}
	case len(items) > 1 && p.name != "DateStyle":
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", name)
	}
	return strings.Join(items, ", "), nil
}

// Shows reports whether client_min_messages lets a notice of this severity through.
func (s *Settings) Shows(severity string) bool {
	return severity == "INFO" || slices.Index(messageLevels, strings.ToLower(severity)) >= s.quietBelow
}

// Reported lists the parameters that a client is told of, where they differ
// from an earlier state, which may be nil.
func (s *Settings) Reported(earlier *Settings) []catalog.Setting {
	var reports []catalog.Setting
	for _, p := range parameters {
		if p.reported && (earlier == nil || earlier.Get(p.name) != s.Get(p.name)) {
			reports = append(reports, catalog.Setting{Name: p.name, Value: s.Get(p.name)})
		}
	}
	return reports
}

// Describe returns the rows of pg_settings, in order of name.
func (s *Settings) Describe(initial *Settings) []catalog.Setting {
	var rows []catalog.Setting
	for _, p := range parameters {
		if p.hidden {
			continue
		}
		row := p.describe()
		row.Value, row.Boot, row.Reset = p.inUnits(s.Get(p.name)), p.inUnits(p.boot), p.inUnits(initial.Get(p.name))
		switch {
		case row.Value != row.Reset:
			row.Source = "session"
		case row.Value != row.Boot && !p.internal:
			row.Source = "client"
		}
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b catalog.Setting) int {
		return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	return rows
}
