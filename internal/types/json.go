package types

import (
	"xpg/internal/types/decimal"
	"xpg/internal/types/jsonpath"
	"xpg/internal/types/jsontext"
)

// parsedFromText makes the wire form of a type its text.
func parsedFromText(parse func(string, *Env) (Value, error)) func([]byte, *Env) (Value, error) {
	return func(data []byte, env *Env) (Value, error) {
		text := string(data)
		if err := CheckUTF8(text); err != nil {
			return Null, err
		}
		return parse(text, env)
	}
}

func jsonCodec() codec {
	c := withoutOrder(textCodec())
	c.parse = func(text string, _ *Env) (Value, error) { return Text(text), jsontext.Validate(text) }
	c.parseBinary = parsedFromText(c.parse)
	return c
}

// jsonbCodec holds a value as its canonical text.
func jsonbCodec() codec {
	c := versionedCodec(func(text string, env *Env) (Value, error) {
		if err := jsontext.Validate(text); err != nil {
			return Null, err
		}
		text, err := jsontext.Canonical(text, env)
		return Text(text), err
	})
	c.appendKey = func(dst []byte, v Value) []byte {
		if v.Text() == "[]" {
			return append(dst, 0) // PostgreSQL sorts it first, but only at the top level.
		}
		return appendJSONKey(dst, v.Text())
	}
	c.compare = compareByKey(c.appendKey)
	return c
}

// appendJSONKey writes each value's kind and then, for a container, its length and its items.
func appendJSONKey(dst []byte, text string) []byte {
	lengths := jsontext.Lengths(text)
	for token, isKey := range jsontext.Tokens(text) {
		if token == "]" || token == "}" {
			continue
		}
		kind := jsontext.KindOf(token)
		if !isKey {
			dst = append(dst, byte(kind)+1)
		}
		switch kind {
		case jsontext.String:
			dst = appendTextKey(dst, jsontext.Unquote(token))
		case jsontext.Number:
			n, _ := decimal.Parse(token)
			dst = appendNumericKey(dst, n)
		case jsontext.Boolean:
			dst = append(dst, token[0])
		case jsontext.Array, jsontext.Object:
			dst, lengths = appendIntKey(dst, int64(lengths[0])), lengths[1:]
		}
	}
	return dst
}

// jsonPathCodec holds a path as its canonical text.
func jsonPathCodec() codec {
	return withoutOrder(versionedCodec(func(text string, env *Env) (Value, error) {
		if err := env.ReserveWork(CompiledBytes * len(text)); err != nil {
			return Null, err
		}
		path, err := jsonpath.Parse(text)
		if err != nil {
			return Null, err
		}
		return Text(path.String()), nil
	}))
}

// versionedCodec is for a type whose wire form is its text after a version number.
func versionedCodec(parse func(string, *Env) (Value, error)) codec {
	const wireVersion = 1
	c := textCodec()
	c.parse = parse
	c.parseBinary = func(data []byte, env *Env) (Value, error) {
		if len(data) == 0 || data[0] != wireVersion {
			return Null, errBinary()
		}
		return parsedFromText(c.parse)(data[1:], env)
	}
	c.appendBinary = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		return append(append(dst, wireVersion), v.Text()...), nil
	}
	return c
}
