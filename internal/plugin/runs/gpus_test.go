package runs_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/moldable-sched/moldable/internal/plugin/runs"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

func TestColumnsOfGPUs(t *testing.T) {
	want := []speedup.Point{{Cores: 2, Seconds: 90}, {Cores: 8, Seconds: 30}}
	for text, c := range map[string]struct {
		opts    runs.Options
		cores   bool
		warning string
	}{
		"gpus,time\n2,90\n8,30":                          {},
		"n_gpus,time\n2,90\n8,30":                        {},
		"numGPUs;time\n2,0;90\n8,0;30":                   {},
		"Number of GPUs\ttime\n2\t90\n8\t30":             {},
		"nvidia.com/gpu,time\n2,90\n8,30":                {},
		"gres/gpu,time\n2,90\n8,30":                      {},
		"node,gpu,gpu_count,time\na,T4,2,90\nb,T4,8,30":  {},
		"gres,time\ngpu:2,90\ngpu:a100:8(IDX:0-7),30":    {},
		"gpus,time\ngres/gpu=2,90\ngres/gpu:2080ti=8,30": {},

		"AllocTRES|Elapsed\ncpu=4,gres/gpu:a=1,gres/gpu:b=1,gres/gpu=2|90\ngres/gpumem=4,gres/gpu=8,mem=1G|30": {},

		"cores,gpus,time\n24,2,90\n96,8,30": {opts: runs.Options{GPUsColumn: "GPUS"}},
		"cards,time\n2,90\n8,30":            {opts: runs.Options{GPUsColumn: "cards"}},
		"gpus,time\n2,90\n8,30\n":           {opts: runs.Options{CoresColumn: "gpus"}, cores: true},
		"gpus,cores,time\n1,2,90\n1,8,30":   {cores: true},
		"gpus,cores,time\n1,2,90\n4,8,30":   {cores: true, warning: "--gpus-column"},
	} {
		table, err := runs.Read(strings.NewReader(text), c.opts)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		warnings := strings.Join(table.Warnings, "\n")
		diff := cmp.Diff(want, runs.Points(table.Runs))
		if diff != "" || table.GPUs == c.cores || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: GPUs is %v, with warnings %q (-want +got):\n%s", text, table.GPUs, warnings, diff)
		}
	}
}

func TestOnlyWholeGPUsAreRead(t *testing.T) {
	for _, cell := range []string{"0.5", "0,5", "1.500", "0", "", "gres/gpu=0.5", "cpu=4", "gpu:a:1,gpu:b:2"} {
		_, err := runs.Read(strings.NewReader("gpus|time\n1|90\n"+cell+"|30\n"), runs.Options{})
		if err == nil || !strings.Contains(err.Error(), "line 3") || !strings.Contains(err.Error(), "whole number of GPUs") {
			t.Errorf("%q: the error is %v", cell, err)
		}
	}
}

func TestATotalIsPointedOut(t *testing.T) {
	for last, warned := range map[string]string{",7,170": "line 5 was read as a run", "Total,7,170\nMean,2.3,57": "line 5 sums up the runs", "a,7,20": ""} {
		table, err := runs.Read(strings.NewReader("model,gpus,time\na,1,90\na,2,50\na,4,30\n"+last), runs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(table.Warnings, "\n"); !strings.Contains(got, warned) || (got == "") != (warned == "") {
			t.Errorf("%s: the warnings are %q", last, got)
		}
	}
}
