package spill

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"testing"

	"xpg/internal/sqlerr"
)

func TestBuffersKeepTheirOwnBytes(t *testing.T) {
	random, file := rand.New(rand.NewPCG(1, 2)), NewFile(Folder(t.TempDir()))
	var buffers [4]Buffer
	var want [len(buffers)][]byte
	for i := range buffers {
		buffers[i] = file.NewBuffer()
	}
	for step := range 300 {
		i := random.IntN(len(buffers))
		if random.IntN(8) == 0 {
			buffers[i].Reset()
			want[i] = nil
		}
		data := bytes.Repeat([]byte{byte(step), byte(i), 1}, 1+random.IntN(chunkSize/2))
		if err := buffers[i].Append(data); err != nil {
			t.Fatal(err)
		}
		want[i] = append(want[i], data...)
		from := random.IntN(len(want[i]))
		got, err := buffers[i].ReadString(int64(from), len(want[i])-from)
		if err != nil || got != string(want[i][from:]) {
			t.Fatalf("step %d reads other bytes: %v", step, err)
		}
	}
	for i := range buffers {
		buffers[i].Reset()
	}
	if file.file != nil {
		t.Error("the file is open with nothing in it")
	}
}

var errReserve = errors.New("near the reserve")

type smallDisk struct {
	Folder
	room int64
}

func (d *smallDisk) CheckSpillSpace(bytes int64) error {
	if bytes > d.room {
		return errReserve
	}
	d.room -= bytes
	return nil
}

func TestALongWriteAsksAsItGoes(t *testing.T) {
	buffer := NewFile(&smallDisk{Folder(t.TempDir()), 2 * chunkSize}).NewBuffer()
	defer buffer.Reset()
	if err := buffer.Append(make([]byte, 3*chunkSize)); !errors.Is(err, errReserve) || buffer.Size() != 2*chunkSize {
		t.Errorf("wrote %d bytes: %v", buffer.Size(), err)
	}
}

func TestAFullDiskHasItsOwnCode(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this system has no device that is always full")
	}
	file := NewFile(Folder(t.TempDir()))
	file.file = full
	defer file.Close()
	buffer := file.NewBuffer()
	if err := buffer.Append([]byte("x")); err == nil || sqlerr.From(err).Code != sqlerr.DiskFull {
		t.Errorf("got %v", err)
	}
}
