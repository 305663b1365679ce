package catalog

// Privilege is a set of privileges.
type Privilege uint16

// The privileges, in the order that an aclitem prints them.
const (
	Insert Privilege = 1 << iota
	Select
	Update
	Delete
	Truncate
	References
	Trigger
	Usage
	Create

	TablePrivileges    = Insert | Select | Update | Delete | Truncate | References | Trigger
	SequencePrivileges = Select | Update | Usage
	SchemaPrivileges   = Usage | Create
)

// PrivilegeNames has the SQL name of each bit, and PrivilegeLetters its letter in an aclitem.
var PrivilegeNames = [...]string{"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER", "USAGE", "CREATE"}

// PrivilegeLetters is parallel to PrivilegeNames.
const PrivilegeLetters = "arwdDxtUC"

// Grant is one aclitem.
type Grant struct {
	Grantee, Grantor OID
	Privileges       Privilege
	// Grantable is the part of Privileges that is held WITH GRANT OPTION.
	Grantable Privilege `json:",omitempty"`
}

// ACL lists the grants on an object. Nil gives the owner every privilege; empty gives nobody any.
type ACL []Grant

func (acl ACL) orOwner(owner OID, all Privilege) ACL {
	if acl == nil {
		return ACL{{Grantee: owner, Grantor: owner, Privileges: all}}
	}
	return acl
}
