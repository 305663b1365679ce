package expr

import (
	"xpg/exec/operators/keytable"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// GroupEncoder turns expressions into bytes that are equal, and sort, as their values do.
type KeyEncoder struct {
	parts []keyPart
	// Key is the last result. Only EncodeHashed sets its Hash.
	keytable.Key
	buffer []byte
	// held is the charge for buffer.
	held memory.Hold
}

type keyPart struct {
	eval                               Eval
	typ                                *types.Type
	descending, nullsFirst, nullsMatch bool
}

func (c *Compiler) newKeyEncoder(parts int) *KeyEncoder {
	return &KeyEncoder{parts: make([]keyPart, parts), held: c.Memory.NewHold()}
}

// GroupEncoder is for grouping by some expressions.
func (c *Compiler) GroupEncoder(exprs []plan.Expr) *KeyEncoder {
	encoder := c.newKeyEncoder(len(exprs))
	for i, e := range exprs {
		encoder.parts[i] = keyPart{eval: c.Compile(e), typ: e.Type()}
	}
	return encoder
}

// SortEncoder is for ordering by some keys.
func (c *Compiler) SortEncoder(keys []plan.SortKey) *KeyEncoder {
	encoder := c.newKeyEncoder(len(keys))
	for i, key := range keys {
		encoder.parts[i] = keyPart{eval: c.Compile(key.Expr), typ: key.Expr.Type(), descending: key.Descending, nullsFirst: key.NullsFirst}
	}
	return encoder
}

// JoinEncoders are for the two sides of a join.
func (c *Compiler) JoinEncoders(keys []plan.JoinKey) (left, right *KeyEncoder) {
	left, right = c.newKeyEncoder(0), c.newKeyEncoder(0)
	for _, key := range keys {
		left.parts = append(left.parts, keyPart{eval: c.Compile(key.Left), typ: key.Left.Type(), nullsMatch: key.NullsMatch})
		right.parts = append(right.parts, keyPart{eval: c.Compile(key.Right), typ: key.Right.Type(), nullsMatch: key.NullsMatch})
	}
	return left, right
}

// ArgumentEncoder is for ordering by the values that a caller puts in args.
func (c *Compiler) ArgumentEncoder(argTypes []*types.Type, args []types.Value) *KeyEncoder {
	encoder := c.newKeyEncoder(len(args))
	for i, typ := range argTypes {
		encoder.parts[i] = keyPart{typ: typ, eval: func() (types.Value, error) { return args[i], nil }}
	}
	return encoder
}

// Encode makes the key of the current row.
func (k *KeyEncoder) Encode() error {
	key := k.buffer[:0]
	k.HasNull = false
	for i := range k.parts {
		part := &k.parts[i]
		v, err := part.eval()
		switch {
		case err != nil:
			return err
		case v.IsNull():
			k.HasNull = k.HasNull || !part.nullsMatch
			// A value's key begins with a byte between these two, inverted or not.
			if part.nullsFirst {
				key = append(key, 0x00)
			} else {
				key = append(key, 0xff)
			}
			continue
		}
		start := len(key)
		if part.typ.Size < 0 {
			if err := k.held.Cover(start + v.Footprint()); err != nil {
				return err
			}
		}
		key = part.typ.AppendKey(key, v)
		if part.descending {
			for j := start; j < len(key); j++ {
				key[j] = ^key[j]
			}
		}
	}
	k.Bytes, k.buffer = key, key
	return nil
}

// EncodeHashed is Encode, and sets Hash too.
func (k *KeyEncoder) EncodeHashed() error {
	err := k.Encode()
	k.Hash = keytable.Hash(k.Bytes)
	return err
}

// IsEmpty reports whether the key has no parts, and so is the same for every row.
func (k *KeyEncoder) IsEmpty() bool { return len(k.parts) == 0 }

// LeadsLater reports whether a key whose first part is a sorts after one whose first part is b. Neither may be NULL.
func (k *KeyEncoder) LeadsLater(a, b types.Value) bool {
	first := &k.parts[0]
	order := first.typ.Compare(a, b)
	return order != 0 && order < 0 == first.descending
}
