// Package scheduler is the system calls that place threads on CPUs.
package scheduler
