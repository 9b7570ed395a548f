package admit

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestDefaultMemoryFollowsTheTightestLimit(t *testing.T) {
	const self, v2, v1 = "proc/self/cgroup", "sys/fs/cgroup/", "sys/fs/cgroup/memory/"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"not Linux":       {nil, 8 << 30},
		"a small machine": {map[string]string{"proc/meminfo": "MemTotal:   4096 kB\n"}, 3 << 20},
		"a container":     {map[string]string{self: "0::/\n", v2 + "memory.max": "400\n"}, 300},
		"a unit":          {map[string]string{self: "0::/system.slice/pdq.service\n", v2 + "system.slice/pdq.service/memory.max": "400\n"}, 300},
		"its slice": {map[string]string{
			self: "0::/a.slice/pdq.service\n", v2 + "a.slice/pdq.service/memory.max": "max\n", v2 + "a.slice/memory.max": "400\n", v2 + "b.slice/memory.max": "4\n",
		}, 300},
		"a unit in version 1": {map[string]string{
			self: "5:cpu:/other\n4:blkio,memory:/pdq\n0::/\n", v1 + "pdq/memory.limit_in_bytes": "400\n", v1 + "memory.limit_in_bytes": "9223372036854771712\n",
		}, 300},
		"a container in version 1": {map[string]string{self: "4:memory:/docker/1f\n", v1 + "memory.limit_in_bytes": "400\n"}, 300},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		assert.Equal(t, c.want, defaultMemory(root), name)
	}
}
