package command

import (
	"xpg/catalog"
	"xpg/internal/collation"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// CreateTable is CREATE TABLE. Constraints has those of the columns too.
type CreateTable struct {
	Name        RelationName
	IfNotExists bool
	OnCommit    catalog.OnCommit
	Columns     []ColumnDefinition
	Constraints []ConstraintDefinition
}

// ColumnDefinition is a new column, or with Like the columns of another table.
type ColumnDefinition struct {
	Name   string
	Type   *types.Type
	Typmod int32
	// Collation is nil for the type's default.
	Collation *collation.Collation
	NotNull   bool
	// Default is the generation expression if Generated is set.
	Default   string
	Generated bool
	Serial    bool
	Identity  catalog.Identity
	// Sequence has the options of an identity.
	Sequence []Option
	Like     *LikeTable
}

// LikeTable is LIKE, with what it is INCLUDING.
type LikeTable struct {
	Table                                                         RelationName
	Comments, Constraints, Defaults, Generated, Identity, Indexes bool
}

// ConstraintDefinition is a new constraint. An empty Name is to be chosen.
type ConstraintDefinition struct {
	Name             string
	Kind             catalog.ConstraintKind
	Columns, Include []string
	Check            string
	NullsNotDistinct bool
	NotValid         bool
	// UsingIndex names a unique index that becomes the key's.
	UsingIndex string

	References           RelationName
	Referenced           []string
	OnUpdate, OnDelete   catalog.Action
	MatchFull            bool
	Deferrable, Deferred bool
}

// CreateTableAs is CREATE TABLE AS or SELECT INTO.
type CreateTableAs struct {
	Name                RelationName
	Columns             []string
	Query               *syntax.Statement
	OnCommit            catalog.OnCommit
	IfNotExists, NoData bool
}

// CreateMaterializedView is CREATE MATERIALIZED VIEW. Definition is the text of Query.
type CreateMaterializedView struct {
	CreateTableAs
	Definition string
}

// Refresh is REFRESH MATERIALIZED VIEW.
type Refresh struct {
	Name   RelationName
	NoData bool
}

// CreateView is CREATE VIEW. Definition is the text of Query.
type CreateView struct {
	Name       RelationName
	Columns    []string
	Query      *syntax.Statement
	Definition string
	Replace    bool
	Options    []Option
}

// CreateIndex is CREATE INDEX.
type CreateIndex struct {
	Name, Method, Predicate               string
	Table                                 RelationName
	Keys                                  []IndexKeyDefinition
	Include                               []string
	Unique, NullsNotDistinct, IfNotExists bool
}

// IndexKeyDefinition is a Column or an Expression. Label goes into a chosen index name.
type IndexKeyDefinition struct {
	Column, Expression, Label string
	Descending, NullsFirst    bool
	// Collation is nil without a COLLATE clause.
	Collation    *collation.Collation
	PatternClass string
}

// CreateSchema is CREATE SCHEMA; an empty Name is the owner's.
type CreateSchema struct {
	Name, Owner string
	IfNotExists bool
}

// CreateSequence is CREATE SEQUENCE.
type CreateSequence struct {
	Name        RelationName
	Options     []Option
	IfNotExists bool
}

// CreateExtension is CREATE EXTENSION. Schema and Version may be empty.
type CreateExtension struct {
	Name, Schema, Version string
	IfNotExists           bool
}

func (*CreateExtension) Tag() string { return "CREATE EXTENSION" }

func (*CreateTable) Tag() string { return "CREATE TABLE" }

func (*CreateTableAs) Tag() string { return "CREATE TABLE AS" }

func (*CreateView) Tag() string { return "CREATE VIEW" }

func (*CreateIndex) Tag() string { return "CREATE INDEX" }

func (*CreateSchema) Tag() string { return "CREATE SCHEMA" }

func (*CreateSequence) Tag() string { return "CREATE SEQUENCE" }

func (*CreateMaterializedView) Tag() string { return "CREATE MATERIALIZED VIEW" }

func (*Refresh) Tag() string { return "REFRESH MATERIALIZED VIEW" }
