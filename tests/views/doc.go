// Package views tests the inferred views through a server: their shapes, types and names, how a refresh
// and a user's design change them, and random documents cell by cell.
package views
