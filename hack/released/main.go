package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/tools/go/packages"
)

const (
	baselineDir = "hack/released/baseline"
	chartDir    = "charts/moldable"
	header      = "# What the latest release offers. Written by \"make record-release\".\n"
)

// A surface is one kind of thing that users depend on.
type surface struct {
	// file holds its description as released.
	file string
	// describe writes the same description of the tree.
	describe func() (string, error)
	// compare lists what users of the released description would find broken.
	compare func(released, current string) ([]string, error)
}

func main() {
	log.SetFlags(0)
	record := flag.Bool("record", false, "if nothing is broken, make the tree the new baseline")
	flag.Parse()
	if err := run(baselineDir, surfaces(context.Background()), *record); err != nil {
		log.Fatal(err)
	}
}

func surfaces(ctx context.Context) []surface {
	module := sync.OnceValues(func() ([]*packages.Package, error) { return loadModule(".") })
	return []surface{
		{"go.txt", func() (string, error) {
			loaded, err := module()
			if err != nil {
				return "", err
			}
			return describeGo(loaded)
		}, func(released, current string) ([]string, error) { return compareGo(".", released, current) }},
		listing("crds.txt", func() (names, error) { return crdNames(os.DirFS(chartDir)) }),
		listing("chart.txt", func() (names, error) { return chartNames(os.DirFS(chartDir)) }),
		listing("flags.txt", func() (names, error) { return flagNames(ctx) }),
		listing("json.txt", func() (names, error) { return reportNames(ctx) }),
		listing("metrics.txt", managerMetricNames),
		listing("routes.txt", func() (names, error) {
			loaded, err := module()
			if err != nil {
				return nil, err
			}
			return routeNames(loaded, "moldable-manager"), nil
		}),
	}
}

// run checks every surface against its file in dir. Recording checks first, so
// that it cannot hide a break.
func run(dir string, surfaces []surface, record bool) error {
	var faults []error
	current := map[string]string{}
	for _, s := range surfaces {
		path := filepath.Join(dir, s.file)
		description, err := s.describe()
		if err != nil {
			return fmt.Errorf("describing the tree for %s: %w", path, err)
		}
		current[path] = description
		released, err := os.ReadFile(path)
		if record && errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		breaks, err := s.compare(string(released), description)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		for _, text := range breaks {
			faults = append(faults, fmt.Errorf("  %s: %s", s.file, text))
		}
	}
	if len(faults) > 0 {
		return fmt.Errorf("this tree breaks what was released, as listed in %s:\n%w", dir, errors.Join(faults...))
	}
	if record {
		for path, description := range current {
			faults = append(faults, os.WriteFile(path, []byte(header+description), 0o644))
		}
	}
	return errors.Join(faults...)
}
