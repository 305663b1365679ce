package resources

import (
	"xpg/exec/spill"
	"xpg/internal/memory"
	"xpg/internal/types"
)

// What a session's lasting objects are taken to hold.
const (
	// planBytes is for a statement's tree, plan and operators, and planBytesPerChar for each byte of its text.
	planBytes, planBytesPerChar = 4 << 10, 32
	settingBytes                = 512
)

// Budget is what a session may take of the server's memory and disk.
type Budget struct {
	// limit bounds memory.
	limit  int64
	Memory *memory.Account
	Guard  *types.Guard
	Spill  *spill.File
	// kept is the charge for named statements and portals, settings and advisory locks, which take keptBytes.
	kept      memory.Hold
	keptBytes int
	// settingSizes has the most that each setting has taken. A rollback may bring an old value back.
	settingSizes map[string]int
}

// MakeRoom fails unless so many more bytes may be kept.
func (b *Budget) MakeRoom(bytes int) error { return b.kept.Cover(b.keptBytes + bytes) }

// Keep charges for something that outlives its statement.
func (b *Budget) Keep(bytes int) error {
	if err := b.MakeRoom(bytes); err != nil {
		return err
	}
	b.keptBytes += bytes
	return nil
}

// Forget reverses keep.
func (b *Budget) Forget(bytes int) {
	b.keptBytes -= bytes
	_ = b.kept.Set(b.keptBytes) // lowering cannot fail
}

// StatementBytes is the charge for a statement or a portal. An unnamed one is free, since the next replaces it.
func StatementBytes(name, sql string, params []types.Value) int {
	if name == "" {
		return 0
	}
	// A text this long is mostly literals, which make no tree.
	const longText = 1 << 20
	size := planBytes + planBytesPerChar*min(len(sql), longText) + 2*len(sql)
	for _, param := range params {
		size += param.Footprint()
	}
	return size
}

// New opens an account of at most limit bytes in a server's pool.
func New(pool *memory.Account, limit int64, spillFile *spill.File) *Budget {
	account := pool.NewSession(limit)
	return &Budget{limit: limit, Memory: account, Guard: types.NewGuard(account), Spill: spillFile, kept: account.NewHold()}
}

// KeepReserved is keep after MakeRoom, when it cannot fail.
func (b *Budget) KeepReserved(bytes int) { b.keptBytes += bytes }

// SettingSize is the charge for a value of a setting.
func SettingSize(name, value string) int { return settingBytes + len(name) + len(value) }

// KeepSetting charges for a setting's new value, as far as it is larger than the earlier ones.
func (b *Budget) KeepSetting(name string, size int) error {
	if size <= b.settingSizes[name] {
		return nil
	}
	if err := b.Keep(size - b.settingSizes[name]); err != nil {
		return err
	}
	if b.settingSizes == nil {
		b.settingSizes = map[string]int{}
	}
	b.settingSizes[name] = size
	return nil
}

// WorkMem is a work_mem setting, as far as the bound on a statement allows.
func (b *Budget) WorkMem(setting int64) int64 { return max(min(setting, b.limit/4), 1) }

// Release gives back all that has been kept, and removes the spill file.
func (b *Budget) Release() {
	b.kept.Release()
	b.Spill.Close()
}
