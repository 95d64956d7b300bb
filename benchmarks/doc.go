// Package benchmarks holds the Go benchmarks behind docs/performance.md, and nothing to import.
package benchmarks
