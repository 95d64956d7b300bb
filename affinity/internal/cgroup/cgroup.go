// Package cgroup reads the limits of Linux control groups, of version 1 and 2.
package cgroup

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroups are the folders whose limits bind the process for one controller: its own
// group and all the visible ancestors.
type cgroups struct {
	root     fs.FS
	folders  []string
	version2 bool
}

func readCgroups(root fs.FS, controller string) cgroups {
	c := cgroups{root: root, version2: true}
	group := ""
	for membership := range strings.Lines(c.text("proc/self/cgroup")) {
		// ID:CONTROLLERS:PATH. Version 2 lists none, and has those that version 1 leaves.
		fields := strings.SplitN(strings.TrimSpace(membership), ":", 3)
		if len(fields) == 3 && (listed(controller, fields[1]) || fields[1] == "" && c.version2) {
			group, c.version2 = fields[2], fields[1] == ""
		}
	}
	for mount := range strings.Lines(c.text("proc/self/mountinfo")) {
		// ID PARENT DEVICE ROOT MOUNTPOINT ... - TYPE SOURCE OPTIONS
		before, after, _ := strings.Cut(mount, " - ")
		place := strings.Fields(before)
		kind := strings.Fields(after)
		if len(place) >= 5 && len(kind) >= 3 &&
			(c.version2 && kind[0] == "cgroup2" || kind[0] == "cgroup" && listed(controller, kind[2])) {
			c.addWithAncestors(place[4], place[3], group)
		}
	}
	return c
}

func listed(word, list string) bool { return slices.Contains(strings.Split(list, ","), word) }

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

// Cores rounds a quota up, so that all of it can be used.
func Cores(root fs.FS) int {
	c := readCgroups(root, "cpu")
	cores := int64(math.MaxInt32)
	for _, folder := range c.folders {
		var quota, period string
		if c.version2 {
			quota, period, _ = strings.Cut(c.text(folder+"/cpu.max"), " ")
		} else {
			quota, period = c.text(folder+"/cpu.cfs_quota_us"), c.text(folder+"/cpu.cfs_period_us")
		}
		if q, p := number(quota), number(period); q > 0 && p > 0 {
			cores = min(cores, (q-1)/p+1)
		}
	}
	return int(cores)
}

// FreeMemory is the least room left under any limit. The page cache does not count as
// used, since the kernel gives it up. Shared memory and the files of a tmpfs do.
func FreeMemory(root fs.FS) int64 {
	c := readCgroups(root, "memory")
	room := int64(math.MaxInt64)
	files := []string{"memory.limit_in_bytes"}
	if c.version2 {
		files = []string{"memory.max", "memory.high"}
	}
	for _, folder := range c.folders {
		for _, file := range files {
			const unlimited = 1 << 60 // version 1 writes "none" as a number above this
			if limit := number(c.text(folder + "/" + file)); limit > 0 && limit < unlimited {
				room = min(room, max(1, limit-c.used(folder)))
			}
		}
	}
	return room
}

func (c cgroups) used(folder string) (bytes int64) {
	kept := "total_rss,total_shmem"
	if c.version2 {
		kept = "anon,shmem,sock,kernel_stack,pagetables,slab_unreclaimable"
	}
	for line := range strings.Lines(c.text(folder + "/memory.stat")) {
		if key, value, _ := strings.Cut(line, " "); listed(key, kept) {
			bytes += number(value)
		}
	}
	return bytes
}
