package plan

import "xpg/internal/types"

// IsInteger reports whether typ is smallint, integer or bigint.
func IsInteger(typ *types.Type) bool {
	return typ == types.Int4 || typ == types.Int8 || typ == types.Int2
}

func isPlainText(typ *types.Type) bool {
	return typ == types.TextType || typ == types.Varchar || typ == types.Name
}

// KeysAgree reports whether comparing values of two types is the same as comparing their AppendKey.
func KeysAgree(a, b *types.Type) bool {
	if a != a.Uncollated() || b != b.Uncollated() {
		return a.Collation == b.Collation && KeysAgree(a.Uncollated(), b.Uncollated())
	}
	return a == b && a.Orderable() && a != types.Record || IsInteger(a) && IsInteger(b) || isPlainText(a) && isPlainText(b)
}

// Equality returns the sides of a conjunct that can be tested by hashing.
func Equality(e Expr) (key JoinKey, ok bool) {
	switch e := e.(type) {
	case *Call:
		ok = e.Operator == "=" && len(e.Args) == 2
		if ok {
			key = JoinKey{Left: e.Args[0], Right: e.Args[1]}
		}
	case *Special:
		ok = e.Kind == NotDistinct
		if ok {
			key = JoinKey{Left: e.Args[0], Right: e.Args[1], NullsMatch: true}
		}
	}
	return key, ok && KeysAgree(key.Left.Type(), key.Right.Type()) && !IsVolatile(e)
}

// SplitKeys picks out the equalities between something that reads only the columns
// of right, which becomes a key's Right, and something that reads none of them.
func SplitKeys(conjuncts []Expr, right ColumnSet) (keys []JoinKey, rest []Expr) {
	for _, conjunct := range conjuncts {
		if key, ok := Equality(conjunct); ok {
			first, second := Free(key.Left), Free(key.Right)
			if first.Intersects(right) {
				key.Left, key.Right, first, second = key.Right, key.Left, second, first
			}
			if len(second) > 0 && second.Within(right) && !first.Intersects(right) {
				keys = append(keys, key)
				continue
			}
		}
		rest = append(rest, conjunct)
	}
	return keys, rest
}
