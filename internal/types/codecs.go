package types

// Codecs refer to the types above, so they are attached once those exist.
func init() {
	for _, t := range []*Type{Boolean, Float8, OID, TextType, Timestamptz, Interval, Inet, Varbit} {
		t.Preferred = true
	}
	for t, c := range map[*Type]codec{
		Boolean: booleanCodec(), Int2: integerCodec(Int2), Int4: integerCodec(Int4), Int8: integerCodec(Int8),
		Float4: floatCodec(Float4), Float8: floatCodec(Float8), Numeric: numericCodec(),
		TextType: textCodec(), Varchar: varcharCodec(), Bpchar: bpcharCodec(), Name: nameCodec(), Char: charCodec(),
		Bytea: byteaCodec(), UUID: uuidCodec(), JSON: jsonCodec(), JSONB: jsonbCodec(), JSONPath: jsonPathCodec(), XML: xmlCodec(),
		Date: dateCodec(), Time: timeCodec(), Timetz: timetzCodec(), Interval: intervalCodec(),
		Timestamp: timestampCodec(Timestamp, "timestamp"), Timestamptz: timestampCodec(Timestamptz, Timestamptz.SQLName),
		OID: oidCodec(OID), XID: oidCodec(XID), Int2Vector: vectorCodec(Int2), OIDVector: vectorCodec(OID),
		ACLItem: textCodec(), NodeTree: textCodec(), Inet: inetCodec(), LSN: lsnCodec(), TID: tidCodec(),
		Bit: bitCodec(Bit), Varbit: bitCodec(Varbit), CID: oidCodec(CID), Cstring: withoutOrder(textCodec()),
		Record: recordCodec(), Unknown: textCodec(), Void: withoutOrder(textCodec()),
	} {
		t.codec = c
	}
	for _, t := range RegTypes {
		t.codec = regCodec(t)
	}
	for _, t := range all {
		if t.Elem != nil {
			t.codec = arrayCodec(t.Elem)
		} else if t.parse == nil {
			t.codec = pseudoCodec(t)
		}
	}
	Int2Vector.Elem, OIDVector.Elem = Int2, OID
}

// Parse reads a value's text form, and fits it to typmod as an assignment would.
// The value may share memory with text.
func (t *Type) Parse(text string, typmod int32, env *Env) (Value, error) {
	if t == Interval {
		return parseIntervalAs(text, typmod, env)
	}
	v, err := t.parse(text, env)
	if err != nil || typmod < 0 {
		return v, err
	}
	return t.ApplyTypmod(v, typmod, AsAssigned)
}

// ParseBinary reads a value's binary wire form. It keeps no reference to data.
func (t *Type) ParseBinary(data []byte, typmod int32, env *Env) (Value, error) {
	v, err := t.parseBinary(data, env)
	if err != nil || typmod < 0 {
		return v, err
	}
	return t.ApplyTypmod(v, typmod, AsAssigned)
}
