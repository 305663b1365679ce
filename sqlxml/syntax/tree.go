package syntax

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Names returns the parts of a qualified name, or a list of names.
func Names(nodes []*pg.Node) []string {
	parts := make([]string, len(nodes))
	for i, node := range nodes {
		parts[i] = node.GetString_().GetSval()
	}
	return parts
}

// LastName returns a qualified name without its qualifiers.
func LastName(nodes []*pg.Node) string { return nodes[len(nodes)-1].GetString_().GetSval() }

// Locate returns where an expression starts.
func Locate(node *pg.Node) int32 {
	leftmost := func(own int32, operand *pg.Node) int32 {
		if inner := Locate(operand); inner >= 0 && (own < 0 || inner < own) {
			return inner
		}
		return own
	}
	switch n := node.GetNode().(type) {
	case nil:
		return NoLocation
	case *pg.Node_AExpr:
		return leftmost(n.AExpr.Location, n.AExpr.Lexpr)
	case *pg.Node_BoolExpr:
		return leftmost(n.BoolExpr.Location, n.BoolExpr.Args[0])
	case *pg.Node_TypeCast:
		if literal := n.TypeCast.Arg.GetAConst(); literal.GetSval() != nil {
			return literal.Location
		}
		return leftmost(max(n.TypeCast.Location, n.TypeCast.TypeName.Location), n.TypeCast.Arg)
	case *pg.Node_NullTest:
		return Locate(n.NullTest.Arg)
	case *pg.Node_BooleanTest:
		return Locate(n.BooleanTest.Arg)
	case *pg.Node_CollateClause:
		return Locate(n.CollateClause.Arg)
	case *pg.Node_AIndirection:
		return Locate(n.AIndirection.Arg)
	case *pg.Node_SubLink:
		return leftmost(n.SubLink.Location, n.SubLink.Testexpr)
	}
	message := node.ProtoReflect()
	inner := message.Get(message.WhichOneof(message.Descriptor().Oneofs().Get(0))).Message().Interface()
	if located, ok := inner.(interface{ GetLocation() int32 }); ok {
		return located.GetLocation()
	}
	return NoLocation
}

// Walk visits a syntax node and everything below it.
func Walk(message protoreflect.Message, visit func(protoreflect.Message)) {
	visit(message)
	eachChild(message, func(child protoreflect.Message) { Walk(child, visit) })
}

// EachTable visits the names of relations in a tree, but for those that mean its own WITH queries or hidden ones.
func EachTable(message protoreflect.Message, hidden []string, visit func(*pg.RangeVar)) {
	switch node := message.Interface().(type) {
	case *pg.RangeVar:
		if node.Schemaname != "" || !slices.Contains(hidden, node.Relname) {
			visit(node)
		}
	case *pg.WithClause, *pg.LockingClause: // the first is done with its statement, and the second names aliases
		return
	case interface{ GetWithClause() *pg.WithClause }:
		with, outer := node.GetWithClause(), len(hidden)
		hidden = slices.Clip(hidden)
		for _, query := range with.GetCtes() {
			hidden = append(hidden, query.GetCommonTableExpr().Ctename)
		}
		for i, query := range with.GetCtes() {
			if with.Recursive {
				EachTable(query.ProtoReflect(), hidden, visit)
			} else {
				EachTable(query.ProtoReflect(), hidden[:outer+i], visit)
			}
		}
	}
	eachChild(message, func(child protoreflect.Message) { EachTable(child, hidden, visit) })
}

func eachChild(message protoreflect.Message, visit func(protoreflect.Message)) {
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range value.List().Len() {
				visit(value.List().Get(i).Message())
			}
		default:
			visit(value.Message())
		}
		return true
	})
}

// WithoutLocations returns a copy that equals that of any text with the same syntax.
func WithoutLocations(tree proto.Message) proto.Message {
	bare := proto.Clone(tree)
	Walk(bare.ProtoReflect(), func(message protoreflect.Message) {
		if field := message.Descriptor().Fields().ByName("location"); field != nil {
			message.Clear(field)
		}
	})
	return bare
}

// NoLocation is the location of what is not written in the statement.
const NoLocation int32 = -1

// AliasOr returns the name that alias gives, or name if alias is nil.
func AliasOr(alias *pg.Alias, name string) string {
	if alias != nil {
		return alias.Aliasname
	}
	return name
}

// IsStar reports whether ref, which may be nil, ends in a star.
func IsStar(ref *pg.ColumnRef) bool {
	return ref != nil && ref.Fields[len(ref.Fields)-1].GetAStar() != nil
}

// BareName returns the name that node consists of, or "".
func BareName(node *pg.Node) string {
	if ref := node.GetColumnRef(); ref != nil && len(ref.Fields) == 1 {
		return ref.Fields[0].GetString_().GetSval()
	}
	return ""
}

// MentionsTable reports whether a tree reads a relation by a bare name that its own WITH does not define.
func MentionsTable(tree protoreflect.ProtoMessage, name string) bool {
	return FindTable(tree, name) != nil
}

// FindTable returns the last place at which MentionsTable holds, or nil.
func FindTable(tree protoreflect.ProtoMessage, name string) (found *pg.RangeVar) {
	EachTable(tree.ProtoReflect(), nil, func(table *pg.RangeVar) {
		if table.Schemaname == "" && table.Relname == name {
			found = table
		}
	})
	return found
}
