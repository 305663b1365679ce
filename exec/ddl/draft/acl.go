package draft

import (
	"slices"

	"xpg/catalog"
)

// WithGrant returns an ACL that has one more grant.
func WithGrant(acl catalog.ACL, grant catalog.Grant) catalog.ACL {
	acl = slices.Clone(acl)
	for i := range acl {
		if acl[i].Grantee == grant.Grantee && acl[i].Grantor == grant.Grantor {
			acl[i].Privileges |= grant.Privileges
			acl[i].Grantable |= grant.Grantable
			return acl
		}
	}
	return append(acl, grant)
}

// WithoutGrant returns an ACL that lacks the privileges and the grant options of a grant.
func WithoutGrant(acl catalog.ACL, grant catalog.Grant) catalog.ACL {
	kept := catalog.ACL{}
	for _, entry := range acl {
		if entry.Grantee == grant.Grantee && entry.Grantor == grant.Grantor {
			entry.Privileges &^= grant.Privileges
			entry.Grantable &^= grant.Privileges | grant.Grantable
		}
		if entry.Privileges != 0 {
			kept = append(kept, entry)
		}
	}
	return kept
}

// TransferACL returns the ACL of an object that changes owner.
func TransferACL(acl catalog.ACL, from, to catalog.OID) catalog.ACL {
	moved := acl[:0:0]
	for _, grant := range acl {
		if grant.Grantee == from {
			grant.Grantee = to
		}
		if grant.Grantor == from {
			grant.Grantor = to
		}
		moved = WithGrant(moved, grant)
	}
	return moved
}
