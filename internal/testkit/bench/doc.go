// Package bench holds the benchmarks behind docs/performance.md. Each runs the
// gowm command as a user would, and compares it with a peer in the same run.
package bench
