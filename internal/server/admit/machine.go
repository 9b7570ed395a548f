package admit

import (
	"fmt"
	"os"
)

// DefaultMemory returns the budget of a server that was given none: 8 GiB, or
// three quarters of what Linux says that the machine or container has.
func DefaultMemory() int64 {
	budget := int64(8 << 30)
	for _, source := range []struct {
		path, format string
		unit         int64
	}{
		{"/proc/meminfo", "MemTotal: %d kB", 1024},
		{"/sys/fs/cgroup/memory.max", "%d", 1},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "%d", 1},
	} {
		var size int64
		text, _ := os.ReadFile(source.path) // no file, no limit
		if _, err := fmt.Sscanf(string(text), source.format, &size); err == nil && size > 0 {
			budget = min(budget, size/4*3*source.unit)
		}
	}
	return budget
}
