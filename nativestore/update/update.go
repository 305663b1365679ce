package update

import (
	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Action is what an Update does at each of its targets.
type Action uint8

// The actions. The last two take elements as their targets; where one has the
// attribute already, AddAttribute fails and SetAttribute changes it.
const (
	InsertLast Action = iota
	InsertFirst
	InsertBefore
	InsertAfter
	Delete
	Replace
	SetValue
	Rename
	AddAttribute
	SetAttribute
)

// Update is a change to some nodes of a document.
type Update struct {
	Action Action
	// Content is what is inserted, or replaces a node.
	Content *Content
	// Value is for SetValue and the attribute actions.
	Value string
	// Name is for Rename and the attribute actions. A Prefix without a Space means
	// what it means at the target.
	Name xmltext.Name
	// Namespaces binds the prefixes of Content that neither it nor its new place declares.
	Namespaces map[string]string
	// IsOneOfMany says that many other documents get the update too.
	IsOneOfMany bool
	// Interrupted, if set, is polled; an error ends the update.
	Interrupted func() error
}

func (u *Update) poll() error {
	if u.Interrupted == nil {
		return nil
	}
	return u.Interrupted()
}

var kindNames = [...]string{
	record.Document: "the document node", record.Element: "an element", record.Text: "a text", record.Comment: "a comment",
	record.ProcInst: "a processing instruction", record.Attribute: "an attribute", record.Namespace: "a namespace node",
}

var actionNames = [...]string{
	InsertLast: "insert into", InsertFirst: "insert into", InsertBefore: "insert before", InsertAfter: "insert after",
	Delete: "delete", Replace: "replace", SetValue: "set the value of", Rename: "rename",
	AddAttribute: "add an attribute to", SetAttribute: "set an attribute of",
}

// ErrTarget is the error for an action on a kind of node that cannot take it.
func ErrTarget(action Action, kind record.Kind) error {
	return fault.Refuse(fault.ErrArgument, "cannot %s %s", actionNames[action], kindNames[kind])
}
