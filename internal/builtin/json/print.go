package json

import (
	"xpg/internal/types"
	"xpg/internal/types/jsontext"
)

func opensContainer(token string) bool { return token == "[" || token == "{" }

func closesContainer(token string) bool { return token == "]" || token == "}" }

// appendRespelled appends a token, and a string with no more escapes than it needs.
func appendRespelled(dst []byte, token string) []byte {
	if token[0] == '"' {
		return jsontext.AppendQuoted(dst, jsontext.Unquote(token))
	}
	return append(dst, token...)
}

// appendWithoutNulls leaves out the members that are null, and all white space.
func appendWithoutNulls(dst []byte, text string) []byte {
	key, isFirst := "", true
	for token, isKey := range jsontext.Tokens(text) {
		switch {
		case isKey:
			key = token
			continue
		case key != "" && token == "null":
		default:
			if !isFirst && !closesContainer(token) {
				dst = append(dst, ',')
			}
			if key != "" {
				dst = append(appendRespelled(dst, key), ':')
			}
			dst, isFirst = appendRespelled(dst, token), opensContainer(token)
		}
		key = ""
	}
	return dst
}

// appendIndented puts each item of a jsonb value on a line of its own.
func appendIndented(dst []byte, text string, env *types.Env) (_ []byte, err error) {
	const indent = "    "
	depth, isFirst, followsKey := 0, true, false
	for token, isKey := range jsontext.Tokens(text) {
		if dst, err = env.Extend(dst, len(",\n: ")+depth*len(indent)+len(token)); err != nil {
			return nil, err
		}
		startsLine := depth > 0 && !followsKey
		if closesContainer(token) {
			depth--
		} else if startsLine && !isFirst {
			dst = append(dst, ',')
		}
		if startsLine {
			dst = append(dst, '\n')
			for range depth {
				dst = append(dst, indent...)
			}
		}
		dst, isFirst, followsKey = append(dst, token...), opensContainer(token), isKey
		if isKey {
			dst = append(dst, ": "...)
		} else if isFirst {
			depth++
		}
	}
	return dst, nil
}
