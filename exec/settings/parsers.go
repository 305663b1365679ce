package settings

import (
	"slices"
	"strings"

	"xpg/internal/charset"
	"xpg/internal/lexical"
	"xpg/internal/types"
)

const maxNameLength = 63

// applicationName keeps printable ASCII alone, since the name reaches logs and other users.
func applicationName(_ *Settings, value string) (string, bool) {
	name := []byte(value[:min(len(value), maxNameLength)])
	for i, b := range name {
		if b < ' ' || b > '~' {
			name[i] = '?'
		}
	}
	return string(name), true
}

func clientEncoding(s *Settings, value string) (string, bool) {
	s.Encoding = charset.Named(value)
	if s.Encoding == nil {
		return "", false
	}
	if value == "UNICODE" { // old JDBC drivers insist on reading this spelling back
		return value, true
	}
	return s.Encoding.Name, true
}

var (
	dateStyles = []string{"ISO", "SQL", "Postgres", "German"}
	dateOrders = []string{"MDY", "DMY", "YMD"}
	orderWords = map[string]types.DateOrder{
		"mdy": types.OrderMDY, "us": types.OrderMDY, "noneuro": types.OrderMDY, "noneuropean": types.OrderMDY,
		"dmy": types.OrderDMY, "euro": types.OrderDMY, "european": types.OrderDMY, "ymd": types.OrderYMD,
	}
)

func dateStyle(s *Settings, value string) (string, bool) {
	words, valid := splitNames(value)
	var styled, ordered bool
	for _, word := range words {
		word = strings.Replace(strings.ToLower(word), "postgresql", "postgres", 1)
		style := slices.IndexFunc(dateStyles, func(name string) bool { return strings.EqualFold(name, word) })
		order, isOrder := orderWords[word]
		switch {
		case style >= 0:
			valid = valid && (!styled || s.Env.DateStyle == types.DateStyle(style))
			s.Env.DateStyle, styled = types.DateStyle(style), true
			if s.Env.DateStyle == types.DateGerman && !ordered {
				s.Env.DateOrder = types.OrderDMY
			}
		case isOrder:
			valid = valid && (!ordered || s.Env.DateOrder == order)
			s.Env.DateOrder, ordered = order, true
		case word == "default":
			if !styled {
				s.Env.DateStyle = types.DateISO
			}
			if !ordered {
				s.Env.DateOrder = types.OrderMDY
			}
		default:
			valid = false
		}
	}
	return dateStyles[s.Env.DateStyle] + ", " + dateOrders[s.Env.DateOrder], valid
}

func timeZone(s *Settings, value string) (string, bool) {
	zone, err := types.LoadZone(value)
	if err != nil {
		return "", false
	}
	s.Env.Zone = zone
	return zone.String(), true
}

func searchPath(s *Settings, value string) (shown string, valid bool) {
	s.SearchPath, valid = splitNames(value)
	return value, valid
}

// splitNames reads a list of SQL names with commas between them.
func splitNames(list string) (names []string, valid bool) {
	for rest := strings.TrimSpace(list); rest != ""; {
		var name string
		if rest[0] == '"' {
			for strings.HasPrefix(rest, `"`) {
				part, after, closed := strings.Cut(rest[1:], `"`)
				if !closed {
					return nil, false
				}
				name, rest = name+`"`+part, after
			}
			name = name[1:]
		} else {
			end := strings.IndexAny(rest+" ", ", \t\n")
			name, rest = lexical.LowerASCII(rest[:end]), rest[end:]
			if name == "" {
				return nil, false
			}
		}
		names = append(names, name)
		after, more := strings.CutPrefix(strings.TrimSpace(rest), ",")
		rest = strings.TrimSpace(after)
		if more == (rest == "") {
			return nil, false
		}
	}
	return names, true
}
