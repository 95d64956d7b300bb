package affinity

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroups are the folders whose limits bind the process: its own group and all the
// visible ancestors, in each hierarchy of version 1 or 2.
type cgroups struct {
	root    fs.FS
	folders []string
}

func readCgroups(root fs.FS) cgroups {
	c := cgroups{root: root}
	memberships := c.text("proc/self/cgroup")
	for mount := range strings.Lines(c.text("proc/self/mountinfo")) {
		// ID PARENT DEVICE ROOT MOUNTPOINT ... - TYPE SOURCE OPTIONS
		before, after, _ := strings.Cut(mount, " - ")
		place, kind := strings.Fields(before), strings.Fields(after)
		if len(place) < 5 || len(kind) < 3 || !strings.HasPrefix(kind[0], "cgroup") {
			continue
		}
		for membership := range strings.Lines(memberships) {
			// ID:CONTROLLERS:PATH, with no controllers in version 2
			fields := strings.SplitN(strings.TrimSpace(membership), ":", 3)
			if len(fields) == 3 && mounts(kind[0], kind[2], fields[1]) {
				c.addWithAncestors(place[4], place[3], fields[2])
			}
		}
	}
	return c
}

func mounts(fileSystem, options, controllers string) bool {
	if fileSystem == "cgroup2" {
		return controllers == ""
	}
	return slices.ContainsFunc(strings.Split(controllers, ","), func(controller string) bool {
		return (controller == "cpu" || controller == "memory") && slices.Contains(strings.Split(options, ","), controller)
	})
}

// addWithAncestors allows for a container, where the mount shows only the part of
// the hierarchy under mountRoot.
func (c *cgroups) addWithAncestors(mountPoint, mountRoot, group string) {
	for below := path.Clean("/" + strings.TrimPrefix(group, mountRoot)); ; below = path.Dir(below) {
		c.folders = append(c.folders, strings.TrimPrefix(path.Join(mountPoint, below), "/"))
		if below == "/" {
			return
		}
	}
}

func (c cgroups) text(name string) string {
	content, _ := fs.ReadFile(c.root, name) // a missing file is no limit
	return strings.TrimSpace(string(content))
}

// number returns 0 for whatever stands for no limit: "max", -1 or nothing.
func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(0, n)
}

// cores rounds a quota up, so that all of it can be used.
func (c cgroups) cores() int {
	cores := int64(math.MaxInt32)
	for _, folder := range c.folders {
		quota, period, isVersion2 := strings.Cut(c.text(folder+"/cpu.max"), " ")
		if !isVersion2 {
			quota, period = c.text(folder+"/cpu.cfs_quota_us"), c.text(folder+"/cpu.cfs_period_us")
		}
		if q, p := number(quota), number(period); q > 0 && p > 0 {
			cores = min(cores, (q-1)/p+1)
		}
	}
	return int(cores)
}

// memory is the least room left under any limit. The page cache does not count as
// used, since the kernel gives it up.
func (c cgroups) memory() int64 {
	room := int64(math.MaxInt64)
	for _, folder := range c.folders {
		for _, file := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			const unlimited = 1 << 60 // version 1 writes "none" as a number above this
			if limit := number(c.text(folder + "/" + file)); limit > 0 && limit < unlimited {
				room = min(room, max(1, limit-c.anonymous(folder)))
			}
		}
	}
	return room
}

func (c cgroups) anonymous(folder string) int64 {
	for line := range strings.Lines(c.text(folder + "/memory.stat")) {
		if key, value, _ := strings.Cut(line, " "); key == "anon" || key == "total_rss" {
			return number(value)
		}
	}
	return 0
}
