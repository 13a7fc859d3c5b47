package service

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	for name, c := range map[string]struct {
		membership string
		limits     map[string]string
		want       int64
	}{
		"none":      {"", nil, math.MaxInt64},
		"unlimited": {"0::/user\n", map[string]string{"user/memory.max": "max\n"}, math.MaxInt64},
		"container": {"0::/\n", map[string]string{"memory.max": "2048\n"}, 2048},
		"batch job": {"0::/slurm/job/task\n", map[string]string{"slurm/job/task/memory.max": "max\n", "slurm/job/memory.max": "512\n", "slurm/memory.max": "4096\n"}, 512},
		"version 1": {"5:cpu:/other\n4:memory:/docker/id\n", map[string]string{"memory/memory.limit_in_bytes": "1024\n", "other/memory.max": "1\n"}, 1024},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.membership)}}
		for file, text := range c.limits {
			root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestMemoryLimitComesFromTheSystem(t *testing.T) {
	if got := MemoryLimit(); got != systemMemory() || got < 1<<20 || got > 1<<50 {
		t.Errorf("got %d bytes", got)
	}
}
