// Package viewset keeps the inferred views of an xml column in the catalog. It reads their stored designs,
// has package infer bring those up to date, and saves the views that have changed.
//
// It runs nothing itself, but goes through a Session. A Set belongs to one statement.
package viewset
