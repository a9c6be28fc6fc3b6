// Command perf runs the solver's benchmarks, and writes their figures into
// docs/reference/solver-benchmarks.md and their plot into docs/images/growth.svg.
//
// Run it from the repository's root, on an otherwise idle machine:
//
//	go run ./hack/perf [-bench regexp]
//
// The figures of benchmarks that did not run stay as they are.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
)

const (
	pagePath = "docs/reference/solver-benchmarks.md"
	plotPath = "docs/images/growth.svg"
)

func main() {
	log.SetFlags(0)
	bench := flag.String("bench", ".", "run only the top-level benchmarks that match this `regexp`")
	flag.Parse()
	if err := run(context.Background(), *bench); err != nil {
		log.Fatal("perf: ", err)
	}
}

func run(ctx context.Context, bench string) error {
	page, err := os.ReadFile(pagePath)
	if err != nil {
		return fmt.Errorf("%w (run this from the repository's root)", err)
	}

	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", "test", "-p", "1", "-run", "^$", "-bench", bench, "-benchtime", "1x",
		"-timeout", "1h", "./pkg/moldable", "./pkg/knapsack")
	cmd.Stdout, cmd.Stderr = io.MultiWriter(&output, os.Stdout), os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("running the benchmarks: %w", err)
	}
	r := parse(output.String())
	if len(r.results) == 0 {
		return fmt.Errorf("no benchmark matches %q", bench)
	}

	updated, err := r.update(string(page))
	if err != nil {
		return fmt.Errorf("%s: %w", pagePath, err)
	}
	if growth := r.results["Growth"]; growth != nil {
		var plot bytes.Buffer
		if err := plotGrowth(&plot, growth); err != nil {
			return err
		}
		if err := os.WriteFile(plotPath, plot.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return os.WriteFile(pagePath, []byte(updated), 0o644)
}
