package blocks

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"xpg/nativestore/fault"
)

// A backup holds frames as they are stored, each with its checksum. Numbers are
// uvarints. The root comes last, so a file that is cut short has none.
//
//	| "xpg backup\n" | format | each block: id | length | frame |
//	| 0 | length | the frame of: blocks | root |
const backupMagic = "xpg backup\n"

// ErrNotBackup is the fault of a file that does not begin as a backup does.
var ErrNotBackup = errors.New("the file is not an xpg backup")

// Backup produces a backup a part at a time.
type Backup struct {
	db     *DB
	format int
	ids    []ID
	next   int
	// root is nil once it has been given out.
	root []byte
}

// NewBackup starts a backup of a root and of the blocks that it reaches, which the
// caller must keep from being swept.
func (db *DB) NewBackup(format int, root []byte, ids []ID) *Backup {
	slices.Sort(ids)
	return &Backup{db: db, format: format, ids: ids, root: append(binary.AppendUvarint(nil, uint64(len(ids))), root...)}
}

func appendFrame(dst []byte, id ID, framed []byte) []byte {
	return append(binary.AppendUvarint(binary.AppendUvarint(dst, uint64(id)), uint64(len(framed))), framed...)
}

// Next returns the next part, or nil at the end. A damaged block is an error.
func (b *Backup) Next() (part []byte, err error) {
	const partBytes = 256 << 10
	if b.root == nil {
		return nil, nil
	}
	if b.next == 0 {
		part = binary.AppendUvarint([]byte(backupMagic), uint64(b.format))
	}
	for ; b.next < len(b.ids); b.next++ {
		if len(part) >= partBytes {
			return part, nil
		}
		id := b.ids[b.next]
		err := b.db.disk.Read(uint64(id), func(framed []byte) error {
			err := verify(id, framed)
			if err == nil {
				part = appendFrame(part, id, framed)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	part, b.root = appendFrame(part, 0, frame(0, b.root)), nil
	return part, nil
}

// BackupFormat reads the start of a backup.
func BackupFormat(in *bufio.Reader) (int, error) {
	magic := make([]byte, len(backupMagic))
	if _, err := io.ReadFull(in, magic); err != nil && !isEnd(err) {
		return 0, err
	}
	if string(magic) != backupMagic {
		return 0, ErrNotBackup
	}
	format, err := readNumber(in)
	return int(format), err
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func backupFault(err error) error {
	if isEnd(err) {
		return fault.Damage("the backup is cut short")
	}
	return err
}

func readNumber(in *bufio.Reader) (uint64, error) {
	start, err := in.Peek(binary.MaxVarintLen64)
	number, width := binary.Uvarint(start)
	if width <= 0 {
		return 0, cmp.Or(backupFault(err), fault.Damage("the backup is malformed"))
	}
	_, err = in.Discard(width)
	return number, err
}

func readBackupFrame(in *bufio.Reader) (ID, []byte, error) {
	id, err := readNumber(in)
	if err != nil {
		return 0, nil, err
	}
	length, err := readNumber(in)
	if err != nil {
		return 0, nil, err
	}
	// The buffer grows with what arrives, since a damaged length could be anything.
	var framed bytes.Buffer
	if _, err := io.CopyN(&framed, in, int64(length)); err != nil {
		return 0, nil, backupFault(err)
	}
	return ID(id), framed.Bytes(), verify(ID(id), framed.Bytes())
}

// Restore fills a new DB from what follows BackupFormat.
func (db *DB) Restore(ctx context.Context, in *bufio.Reader) error {
	batch := db.NewBatch()
	for count := uint64(0); batch.err == nil; count++ {
		id, framed, err := readBackupFrame(in)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if id != 0 {
			db.raiseLastID(id)
			batch.addFrame(id, framed)
			continue
		}
		root, err := unframe(0, framed)
		if err != nil {
			return err
		}
		promised, width := binary.Uvarint(root)
		if _, err := in.ReadByte(); width <= 0 || promised != count || err == nil {
			return fault.Damage("the backup has parts missing or added")
		}
		return batch.Commit(root[width:])
	}
	return batch.err
}
