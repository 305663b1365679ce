package settings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"xpg/internal/charset"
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
	if s.Encoding = charset.Named(value); s.Encoding == nil {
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
		style := slices.IndexFunc(dateStyles, func(name string) bool { return strings.EqualFold(name, word) })
		order, isOrder := orderWords[strings.ToLower(word)]
		switch {
		case style >= 0:
			valid = valid && (!styled || s.Env.DateStyle == types.DateStyle(style))
			if s.Env.DateStyle, styled = types.DateStyle(style), true; s.Env.DateStyle == types.DateGerman && !ordered {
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

// timeZone takes a zone's name, or hours east of Greenwich as a number or an interval.
func timeZone(s *Settings, value string) (string, bool) {
	name := value
	if hours, err := strconv.ParseFloat(value, 64); err == nil {
		if !(math.Abs(hours) < 168) {
			return "", false
		}
		name = offsetZone(time.Duration(hours * float64(time.Hour)))
	} else if rest, isInterval := strings.CutPrefix(strings.ToUpper(value), "INTERVAL "); isInterval {
		offset, valid := clockOffset(strings.Trim(rest, "' "))
		if !valid {
			return "", false
		}
		name = offsetZone(offset)
	}
	zone, err := types.LoadZone(name)
	if err != nil {
		return "", false
	}
	s.Env.Zone = zone
	return zone.String(), true
}

// clockOffset reads [+-]hours[:minutes].
func clockOffset(text string) (time.Duration, bool) {
	hours, minutes, _ := strings.Cut(text, ":")
	offset, err := time.ParseDuration(hours + "h0" + minutes + "m")
	return offset, err == nil
}

// offsetZone spells an offset in POSIX's way, whose sign is the opposite of ISO's.
func offsetZone(east time.Duration) string {
	iso, posix := "+", "-"
	if east < 0 {
		iso, posix, east = "-", "+", -east
	}
	clock := fmt.Sprintf("%02d", int(east.Hours()))
	if minutes := int(east.Minutes()) % 60; minutes != 0 {
		clock += fmt.Sprintf(":%02d", minutes)
	}
	return "<" + iso + clock + ">" + posix + clock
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
			if name, rest = types.LowerASCII(rest[:end]), rest[end:]; name == "" {
				return nil, false
			}
		}
		names = append(names, name)
		after, more := strings.CutPrefix(strings.TrimSpace(rest), ",")
		if rest = strings.TrimSpace(after); more == (rest == "") {
			return nil, false
		}
	}
	return names, true
}
