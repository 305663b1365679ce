package memory

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// assumedMachine stands in where the system does not say how much memory there is.
const assumedMachine = 8 << 30

// Bounds returns the limits of one session and of the pool. statement is the
// operator's choice, or 0. The pool is a third of the machine, because Go's collector
// lets the heap grow to twice what is held, and the store's cache needs the rest.
func Bounds(statement int64) (session, pool int64) {
	// Enough to build a value of 1 GB and send it.
	const largestDefault = 2 << 30
	machine := machineBytes(os.DirFS("/"))
	if statement <= 0 {
		statement = min(machine/4, largestDefault)
	}
	return statement, max(machine/3, statement)
}

// machineBytes returns the least of the machine's memory and the limits of the process's control groups.
func machineBytes(root fs.FS) int64 {
	read := func(name string) string {
		data, _ := fs.ReadFile(root, name) // what is missing sets no limit
		return string(data)
	}
	least := int64(assumedMachine)
	var kilobytes int64
	if _, err := fmt.Sscanf(read("proc/meminfo"), "MemTotal: %d", &kilobytes); err == nil {
		least = kilobytes << 10
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if controllers == "memory" {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for dir := path.Join(mount, group); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if limit, err := strconv.ParseInt(strings.TrimSpace(read(path.Join(dir, file))), 10, 64); err == nil {
				least = min(least, limit)
			}
		}
	}
	return least
}
