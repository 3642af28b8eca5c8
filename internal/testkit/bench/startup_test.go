//go:build linux

package bench

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkStartup gives the time that a mark file takes at start-up, as the
// runtime's own trace of initialisation has it.
func BenchmarkStartup(b *testing.B) {
	gowm, traced := buildGowm(b), regexp.MustCompile(`init m/lib @\S+ ms, (\S+) ms clock`)
	for _, c := range []struct {
		name, value string
		env         []string
	}{{"plain-64-bits", "0x99b8d5c59e421f03", []string{"GOWM_KEY="}}, {"six-pieces", "0x99b8d5c5", keyEnv()}} {
		b.Run(c.name, func(b *testing.B) {
			dir := marktest.Module(b, map[string]string{"lib/lib.go": "package lib\n", "main.go": "package main\nimport _ \"m/lib\"\nfunc main() {}\n"})
			marktest.Run(b, dir, c.env, gowm, "embed", "-file", "watermark.go", "-w", c.value, "./lib")
			marktest.Go(b, dir, nil, "build", "-o", "app")
			var times []float64
			for range 101 {
				ms, err := strconv.ParseFloat(traced.FindStringSubmatch(marktest.Run(b, dir, []string{"GODEBUG=inittrace=1"}, "./app"))[1], 64)
				check(b, err)
				times = append(times, 1000*ms)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(times), "µs")
		})
	}
}
