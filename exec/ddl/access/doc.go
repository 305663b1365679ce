// Package access defines roles and their memberships, and grants and revokes privileges.
// Of its siblings it imports draft.
// It keeps no state: each function works on the draft.Editor of one statement.
package access
