package state

import (
	"net"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/resources"
	"xpg/exec/settings"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// Extent is how long a change of a setting lasts.
type Extent bool

// The extents. A rollback undoes a change of either.
const (
	ForSession     Extent = false
	ForTransaction Extent = true
)

// ApplyLoginSettings sets what the session starts with: the defaults, then the role's settings, then the client's.
func (s *Session) ApplyLoginSettings(role *catalog.Role) error {
	initial := s.Server.Defaults.WithUsers(role, nil).With("max_connections", strconv.Itoa(s.Login.MaxConnections))
	initial = initial.With("superuser_reserved_connections", strconv.Itoa(s.Login.ReservedConnections))
	if address, isTCP := s.Login.ServerAddress.(*net.TCPAddr); isTCP {
		initial = initial.With("port", strconv.Itoa(address.Port))
	}
	if s.Login.TLSOffered {
		initial = initial.With("ssl", "on")
	}
	s.Initial = initial
	s.UseSettings(initial)
	for _, entry := range role.Settings {
		name, value, _ := strings.Cut(entry, "=")
		if next, err := s.withSetting(s.Settings, name, value); err == nil {
			s.UseSettings(next)
		} else {
			s.Notice("WARNING", sqlerr.From(err))
		}
	}
	for _, assignment := range s.Login.Settings {
		next, err := s.withSetting(s.Settings, assignment.Name, assignment.Value)
		if err != nil {
			return err
		}
		s.UseSettings(next)
	}
	s.Initial = s.Settings
	return nil
}

// isMode reports whether a setting is one of the transaction's modes. A name with a dot is a client's own.
func isMode(name string) bool {
	return strings.HasPrefix(strings.ToLower(name), "transaction_") && !strings.Contains(name, ".")
}

// shownSettings adds the transaction's modes, which are kept apart so that
// starting a transaction costs nothing.
func (s *Session) shownSettings() *settings.Settings {
	if s.Transaction == nil {
		return s.Settings.WithModes(s.Settings.DefaultModes)
	}
	return s.Settings.WithModes(s.Transaction.Modes)
}

// DescribeSettings returns the rows of pg_settings.
func (s *Session) DescribeSettings() []catalog.Setting {
	described := s.shownSettings().Describe(s.Initial.WithModes(s.Initial.DefaultModes))
	for i, setting := range described {
		if setting.Name == "lc_ctype" { // which the catalog keeps
			described[i].Value, described[i].Reset = s.Catalog().CType(), s.Catalog().CType()
		}
	}
	return described
}

// LookupSetting returns a setting's proper name and its value, as SHOW prints them.
func (s *Session) LookupSetting(name string) (proper, value string, err error) {
	if strings.EqualFold(name, "lc_ctype") {
		return "lc_ctype", s.Catalog().CType(), nil
	}
	if isMode(name) {
		return s.shownSettings().Lookup(name)
	}
	if proper, value, err = s.Settings.Lookup(name); err != nil {
		return s.Initial.Lookup(name) // which has the custom settings that have been undone
	}
	return proper, value, nil
}

// withSetting returns settings with one changed, checking the right to become another role.
func (s *Session) withSetting(from *settings.Settings, name, value string) (*settings.Settings, error) {
	name = strings.ToLower(name)
	if name != "role" && name != "session_authorization" {
		return from.Set(name, value)
	}
	known := s.Catalog()
	role, sessionUser := known.RoleNamed(value), known.Role(from.SessionUser)
	switch {
	case s.ActsForOwner:
	case name == "role" && sessionUser == nil:
		return nil, sqlerr.New(sqlerr.UndefinedObject, "the session's role has been dropped")
	case name == "role" && value == "none":
		return from.WithUsers(sessionUser, nil), nil
	case role == nil:
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `role "%s" does not exist`, value)
	case name == "role" && (sessionUser.Superuser || known.IsMember(sessionUser.OID, role.OID)):
		return from.WithUsers(sessionUser, role), nil
	case name != "role" && (role.OID == s.Backend.Role || known.IsSuperuser(s.Backend.Role)):
		return from.WithUsers(role, nil), nil
	}
	return nil, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set %s "%s"`, strings.ReplaceAll(name, "_", " "), value)
}

// Set changes a setting for the transaction or for the session.
func (s *Session) Set(name, value string, lasts Extent) error {
	if isMode(name) {
		next, err := s.shownSettings().Set(name, value)
		if err != nil {
			return err
		}
		return s.UseModes(next.Modes())
	}
	if err := s.chargeForSetting(name, value); err != nil {
		return err
	}
	err := s.changeSettings(lasts, func(from *settings.Settings) (*settings.Settings, error) { return s.withSetting(from, name, value) })
	if _, _, unknown := s.Initial.Lookup(name); err == nil && unknown != nil {
		s.Initial = s.Initial.With(name, "") // a custom setting lasts as long as the session
	}
	return err
}

func (s *Session) changeSettings(lasts Extent, change func(*settings.Settings) (*settings.Settings, error)) error {
	t := s.Transaction
	current, err := change(s.Settings)
	if err != nil {
		return err
	}
	lasting := current
	if lasts == ForTransaction {
		lasting = t.Lasting
	} else if t.Lasting != s.Settings {
		if lasting, err = change(t.Lasting); err != nil {
			return err
		}
	}
	t.Lasting = lasting
	s.UseSettings(current)
	return nil
}

// Reset gives a setting its value from the login; the empty name is RESET ALL.
func (s *Session) Reset(name string, lasts Extent) error {
	if name == "" {
		return s.changeSettings(ForSession, func(from *settings.Settings) (*settings.Settings, error) { return from.ResetAll(s.Initial), nil })
	}
	// A custom setting that was never set is reset to the empty string, and an unknown one fails in set.
	value := s.Initial.WithModes(s.Settings.DefaultModes).Get(name)
	if role := s.Catalog().Role(s.Backend.Role); role != nil && strings.EqualFold(name, "session_authorization") {
		value = role.Name
	}
	return s.Set(name, value, lasts)
}

// SetCommand runs SET or RESET.
func (s *Session) SetCommand(c *command.Set) error {
	if c.Local && !s.InBlock() {
		s.Notice("WARNING", ErrNeedsBlock("SET LOCAL"))
	}
	if len(c.Values) == 0 && !c.Current {
		return s.Reset(c.Name, Extent(c.Local))
	}
	value, err := s.SettingValue(c)
	if err != nil {
		return err
	}
	return s.Set(c.Name, value, Extent(c.Local))
}

// SettingValue returns the value that a SET gives, having checked it.
func (s *Session) SettingValue(c *command.Set) (value string, err error) {
	if c.Current {
		_, value, err = s.LookupSetting(c.Name)
	} else if value, err = settings.Join(c.Name, c.Values); err == nil {
		_, err = s.withSetting(s.Settings, c.Name, value)
	}
	return value, err
}

// SetModes runs SET TRANSACTION or SET SESSION CHARACTERISTICS.
func (s *Session) SetModes(c *command.SetModes) error {
	prefix := ""
	if c.Session {
		prefix = "default_"
	} else if !s.InBlock() {
		s.Notice("WARNING", ErrNeedsBlock("SET TRANSACTION"))
	}
	for _, mode := range c.Modes {
		if err := s.Set(prefix+mode.Name, mode.Value, ForSession); err != nil {
			return err
		}
	}
	return nil
}

// Show returns the columns and rows of SHOW.
func (s *Session) Show(c *command.Show) (*frontend.Result, [][]types.Value, error) {
	if !strings.EqualFold(c.Name, "all") {
		name, value, err := s.LookupSetting(c.Name)
		return frontend.TextResult(name), [][]types.Value{{types.Text(value)}}, err
	}
	var rows [][]types.Value
	shown := s.shownSettings()
	for _, setting := range s.DescribeSettings() {
		rows = append(rows, []types.Value{types.Text(setting.Name), types.Text(shown.Get(setting.Name)), types.Text(setting.Description)})
	}
	return frontend.TextResult("name", "setting", "description"), rows, nil
}

// chargeForSetting charges for a setting's new value.
func (s *Session) chargeForSetting(name, value string) error {
	size := resources.SettingSize(name, value)
	if len(s.Transaction.Savepoints) > 0 && size > memory.Step {
		// Each savepoint may keep a value of its own.
		if err := s.Transaction.CoverTemporary(size); err != nil {
			return err
		}
	}
	return s.Budget.KeepSetting(name, size)
}
