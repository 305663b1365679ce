package sqlxml

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// stringList returns the parts of a qualified name, or a list of names.
func stringList(nodes []*pg.Node) []string {
	parts := make([]string, len(nodes))
	for i, node := range nodes {
		parts[i] = node.GetString_().GetSval()
	}
	return parts
}

// lastName returns a qualified name without its qualifiers.
func lastName(nodes []*pg.Node) string { return nodes[len(nodes)-1].GetString_().GetSval() }

// locate returns where an expression starts.
func locate(node *pg.Node) int32 {
	leftmost := func(own int32, operand *pg.Node) int32 {
		if inner := locate(operand); inner >= 0 && (own < 0 || inner < own) {
			return inner
		}
		return own
	}
	switch n := node.GetNode().(type) {
	case nil:
		return noLocation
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
		return locate(n.NullTest.Arg)
	case *pg.Node_BooleanTest:
		return locate(n.BooleanTest.Arg)
	case *pg.Node_CollateClause:
		return locate(n.CollateClause.Arg)
	case *pg.Node_AIndirection:
		return locate(n.AIndirection.Arg)
	case *pg.Node_SubLink:
		return leftmost(n.SubLink.Location, n.SubLink.Testexpr)
	}
	message := node.ProtoReflect()
	inner := message.Get(message.WhichOneof(message.Descriptor().Oneofs().Get(0))).Message().Interface()
	if located, ok := inner.(interface{ GetLocation() int32 }); ok {
		return located.GetLocation()
	}
	return noLocation
}

// walkTree visits a syntax node and everything below it.
func walkTree(message protoreflect.Message, visit func(protoreflect.Message)) {
	visit(message)
	eachChild(message, func(child protoreflect.Message) { walkTree(child, visit) })
}

// eachTable visits the names of relations in a tree, but for those that mean its own WITH queries or hidden ones.
func eachTable(message protoreflect.Message, hidden []string, visit func(*pg.RangeVar)) {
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
				eachTable(query.ProtoReflect(), hidden, visit)
			} else {
				eachTable(query.ProtoReflect(), hidden[:outer+i], visit)
			}
		}
	}
	eachChild(message, func(child protoreflect.Message) { eachTable(child, hidden, visit) })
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

// withoutLocations returns a copy that equals that of any text with the same syntax.
func withoutLocations(tree proto.Message) proto.Message {
	bare := proto.Clone(tree)
	walkTree(bare.ProtoReflect(), func(message protoreflect.Message) {
		if field := message.Descriptor().Fields().ByName("location"); field != nil {
			message.Clear(field)
		}
	})
	return bare
}
