package admit

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// DefaultMemory returns the budget of a server that was given none: 8 GiB, or
// three quarters of what Linux says that the machine or this process's cgroup has.
func DefaultMemory() int64 { return defaultMemory(os.DirFS("/")) }

func defaultMemory(root fs.FS) int64 {
	budget := int64(8 << 30)
	limit := func(file, format string, unit int64) {
		var size int64
		text, _ := fs.ReadFile(root, file) // no file, no limit
		if _, err := fmt.Sscanf(string(text), format, &size); err == nil && size > 0 {
			budget = min(budget, size/4*3*unit)
		}
	}
	limit("proc/meminfo", "MemTotal: %d kB", 1024)
	for _, version := range []struct{ controller, mount, file string }{
		{"", "sys/fs/cgroup", "memory.max"},
		{"memory", "sys/fs/cgroup/memory", "memory.limit_in_bytes"},
	} {
		// Every group above binds too. In a container the mount itself may be the group.
		for group := ownGroup(root, version.controller); ; group = path.Dir(group) {
			limit(path.Join(version.mount, group, version.file), "%d", 1)
			if group == "/" {
				break
			}
		}
	}
	return budget
}

// ownGroup returns this process's cgroup under a controller, which is "" in version 2.
func ownGroup(root fs.FS, controller string) string {
	text, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(text)) {
		if fields := strings.SplitN(strings.TrimSpace(line), ":", 3); len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), controller) {
			return path.Join("/", fields[2])
		}
	}
	return "/"
}
