// Package storetest has what the tests of the store's packages share: stores that are checked
// when they close, random documents in every spelling, and comparisons.
package storetest
