package affinity

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"testing/fstest"
	"time"
)

func system(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range files {
		root[name] = &fstest.MapFile{Data: []byte(content + "\n")}
	}
	return root
}

func TestCgroupLimits(t *testing.T) {
	for name, c := range map[string]struct {
		files  map[string]string
		cores  int
		memory int64
	}{
		"none": {nil, math.MaxInt32, math.MaxInt64},
		"version 2, with a tighter ancestor": {map[string]string{
			"proc/self/cgroup":             "0::/a/b",
			"proc/self/mountinfo":          "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw",
			"sys/fs/cgroup/a/b/cpu.max":    "max 100000",
			"sys/fs/cgroup/a/cpu.max":      "250000 100000",
			"sys/fs/cgroup/a/b/memory.max": "9000",
			"sys/fs/cgroup/a/memory.high":  "max",
			"sys/fs/cgroup/a/memory.max":   "5000",
			"sys/fs/cgroup/a/memory.stat":  "file 3000\nanon 1000",
		}, 3, 4000},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup": "4:memory:/docker/x\n3:cpu,cpuacct:/docker/x\n0::/",
			"proc/self/mountinfo": "1 2 0:3 /docker/x /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n" +
				"1 2 0:4 /docker/x /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us":  "100000",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":  "7000",
		}, 1, 7000},
		"version 1, unlimited": {map[string]string{
			"proc/self/cgroup":         "1:cpu,memory:/",
			"proc/self/mountinfo":      "1 2 0:3 / /cg ro - cgroup cgroup rw,cpu,memory",
			"cg/cpu.cfs_quota_us":      "-1",
			"cg/cpu.cfs_period_us":     "100000",
			"cg/memory.limit_in_bytes": "9223372036854771712",
		}, math.MaxInt32, math.MaxInt64},
	} {
		if groups := system(c.files); quotaCores(groups) != c.cores || memoryRoom(groups) != c.memory {
			t.Errorf("%s: %d cores and %d bytes, want %d and %d", name, quotaCores(groups), memoryRoom(groups), c.cores, c.memory)
		}
	}
}

func FuzzCgroups(f *testing.F) {
	f.Add("0::/a", "30 24 0:26 / /c rw - cgroup2 cgroup2 rw", "50000 100000")
	f.Fuzz(func(t *testing.T, memberships, mounts, limit string) {
		groups := system(map[string]string{
			"proc/self/cgroup": memberships, "proc/self/mountinfo": mounts, "c/a/cpu.max": limit, "c/memory.max": limit})
		if quotaCores(groups) < 1 || memoryRoom(groups) < 1 {
			t.Errorf("%d cores and %d bytes", quotaCores(groups), memoryRoom(groups))
		}
	})
}

func TestPhysicalCoresComeBeforeTheirSiblings(t *testing.T) {
	files := map[string]string{}
	for cpu := range 6 {
		files[fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)] = fmt.Sprintf("%d-%d", cpu&^1, cpu|1)
	}
	if got, want := physicalFirst(system(files), []int{0, 1, 3, 4, 5}), []int{0, 3, 4, 1, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// claim keeps clear of any solver that runs beside the tests.
func claim(t *testing.T, n int) (*Claim, error) {
	if cpus := len(allowedCPUs()); cpus < 2 || Cores() < cpus {
		t.Skip("needs two CPUs to pin to")
	}
	return claimCPUs(n, fmt.Sprint("satfolio-test-", os.Getpid()))
}

func TestClaimsNeverOverlap(t *testing.T) {
	half := Cores() / 2
	first, err1 := claim(t, half)
	second, err2 := claim(t, Cores()-half)
	if err1 != nil || err2 != nil {
		t.Fatal(err1, err2)
	}
	defer second.Release()
	if slices.ContainsFunc(first.CPUs, func(cpu int) bool { return slices.Contains(second.CPUs, cpu) }) {
		t.Errorf("%v overlaps %v", first.CPUs, second.CPUs)
	}
	if _, err := claim(t, 1); err == nil {
		t.Error("a CPU was claimed twice")
	}
	first.Release()
	again, err := claim(t, half)
	if err != nil {
		t.Fatal(err)
	}
	again.Release()
}

func TestPinHoldsUntilUndoneOrCrowded(t *testing.T) {
	c, err := claim(t, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Release()
	pin, err := c.Pin(0)
	if err != nil {
		t.Skip(err)
	}
	defer pin.Undo()
	if got := allowedCPUs(); !slices.Equal(got, c.CPUs) {
		t.Errorf("the thread may run on %v, want %v", got, c.CPUs)
	}
	pin.since = pin.since.Add(-time.Hour) // as if it had hardly run since
	if !pin.YieldIfCrowded() || !slices.Equal(allowedCPUs(), c.allowed) {
		t.Errorf("a crowded thread is still held on %v", allowedCPUs())
	}
}
