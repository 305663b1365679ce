// Package serialize turns stored nodes into text: exactly as they were written, or as libxml2
// would write them. It imports record, and keeps no state.
package serialize
