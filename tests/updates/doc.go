// Package updates tests and times node updates and the word index, through SQL.
package updates
