// Package alter changes relations: ALTER TABLE and its kin.
// It may import all its siblings, and none imports it.
// It keeps no state: each function works on the draft.Editor of one statement.
package alter
