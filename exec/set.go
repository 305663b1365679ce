package exec

import (
	"strings"

	"xpg/catalog"
	"xpg/exec/settings"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// isMode reports whether a setting is one of the transaction's modes. A name with a dot is a client's own.
func isMode(name string) bool {
	return strings.HasPrefix(strings.ToLower(name), "transaction_") && !strings.Contains(name, ".")
}

// shownSettings adds the transaction's modes, which are kept apart so that
// starting a transaction costs nothing.
func (s *Session) shownSettings() *settings.Settings {
	if s.transaction == nil {
		return s.settings.WithModes(s.settings.DefaultModes)
	}
	return s.settings.WithModes(s.transaction.modes)
}

// Settings implements catalog.Session.
func (s *Session) Settings() []catalog.Setting {
	return s.shownSettings().Describe(s.initial.WithModes(s.initial.DefaultModes))
}

func (s *Session) lookupSetting(name string) (proper, value string, err error) {
	if isMode(name) {
		return s.shownSettings().Lookup(name)
	}
	if proper, value, err = s.settings.Lookup(name); err != nil {
		return s.initial.Lookup(name) // which has the custom settings that have been undone
	}
	return proper, value, nil
}

// changed returns settings with one changed, checking the right to become another role.
func (s *Session) changed(from *settings.Settings, name, value string) (*settings.Settings, error) {
	name = strings.ToLower(name)
	if name != "role" && name != "session_authorization" {
		return from.Set(name, value)
	}
	known := s.catalog()
	role, sessionUser := known.RoleNamed(value), known.Role(from.SessionUser)
	switch {
	case s.actsForOwner:
	case name == "role" && sessionUser == nil:
		return nil, sqlerr.New(sqlerr.UndefinedObject, "the session's role has been dropped")
	case name == "role" && value == "none":
		return from.WithUsers(sessionUser, nil), nil
	case role == nil:
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `role "%s" does not exist`, value)
	case name == "role" && (sessionUser.Superuser || known.IsMember(sessionUser.OID, role.OID)):
		return from.WithUsers(sessionUser, role), nil
	case name != "role" && (role.OID == s.loginRole || known.IsSuperuser(s.loginRole)):
		return from.WithUsers(role, nil), nil
	}
	return nil, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set %s "%s"`, strings.ReplaceAll(name, "_", " "), value)
}

// set changes a setting until the transaction ends or, unless local, beyond its commit.
func (s *Session) set(name, value string, local bool) error {
	if isMode(name) {
		next, err := s.shownSettings().Set(name, value)
		if err != nil {
			return err
		}
		return s.useModes(next.Modes())
	}
	if err := s.keepSetting(name, value); err != nil {
		return err
	}
	err := s.changeSettings(local, func(from *settings.Settings) (*settings.Settings, error) { return s.changed(from, name, value) })
	if _, _, unknown := s.initial.Lookup(name); err == nil && unknown != nil {
		s.initial = s.initial.With(name, "") // a custom setting lasts as long as the session
	}
	return err
}

func (s *Session) changeSettings(local bool, change func(*settings.Settings) (*settings.Settings, error)) error {
	t := s.transaction
	current, err := change(s.settings)
	if err != nil {
		return err
	}
	lasting := current
	if local {
		lasting = t.lasting
	} else if t.lasting != s.settings {
		if lasting, err = change(t.lasting); err != nil {
			return err
		}
	}
	t.lasting = lasting
	s.useSettings(current)
	return nil
}

func (s *Session) reset(name string, local bool) error {
	if name == "" {
		return s.changeSettings(false, func(from *settings.Settings) (*settings.Settings, error) { return from.ResetAll(s.initial), nil })
	}
	// A custom setting that was never set is reset to the empty string, and an unknown one fails in set.
	value := s.initial.WithModes(s.settings.DefaultModes).Get(name)
	if role := s.catalog().Role(s.loginRole); role != nil && strings.EqualFold(name, "session_authorization") {
		value = role.Name
	}
	return s.set(name, value, local)
}

func (s *Session) setCommand(c *command.Set) error {
	if c.Local && !s.inBlock() {
		s.Notice("WARNING", errNeedsBlock("SET LOCAL"))
	}
	if len(c.Values) == 0 && !c.Current {
		return s.reset(c.Name, c.Local)
	}
	value, err := s.SettingValue(c)
	if err != nil {
		return err
	}
	return s.set(c.Name, value, c.Local)
}

// SettingValue returns the value that a SET gives, having checked it.
func (s *Session) SettingValue(c *command.Set) (value string, err error) {
	if c.Current {
		_, value, err = s.lookupSetting(c.Name)
	} else if value, err = settings.Join(c.Name, c.Values); err == nil {
		_, err = s.changed(s.settings, c.Name, value)
	}
	return value, err
}

func (s *Session) setModes(c *command.SetModes) error {
	prefix := ""
	if c.Session {
		prefix = "default_"
	} else if !s.inBlock() {
		s.Notice("WARNING", errNeedsBlock("SET TRANSACTION"))
	}
	for _, mode := range c.Modes {
		if err := s.set(prefix+mode.Name, mode.Value, false); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) show(c *command.Show) (*Result, [][]types.Value, error) {
	if !strings.EqualFold(c.Name, "all") {
		name, value, err := s.lookupSetting(c.Name)
		return textResult(name), [][]types.Value{{types.Text(value)}}, err
	}
	var rows [][]types.Value
	shown := s.shownSettings()
	for _, setting := range s.Settings() {
		rows = append(rows, []types.Value{types.Text(setting.Name), types.Text(shown.Get(setting.Name)), types.Text(setting.Description)})
	}
	return textResult("name", "setting", "description"), rows, nil
}
