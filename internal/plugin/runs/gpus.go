package runs

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	gpuWords = strings.Fields("gpus gpu ngpus ngpu numgpus accelerators")
	// gpuQualifiers may stand beside those, as in "gres/gpu" and "nvidia.com/gpu".
	gpuQualifiers = strings.Fields("gres nvidia amd com req requested")
	// slurmLists are the headers of Slurm's lists of resources. What was allocated goes before what was asked for.
	slurmLists = strings.Fields("alloctres allocgres tres gres reqtres reqgres")

	// listedGPUs matches one entry of such a list: gres/gpu=4, gres/gpu:a100=4, gpu:4 or gpu:a100:4(IDX:0-3).
	listedGPUs = regexp.MustCompile(`(?i)(?:^|,)\s*(?:gres[/:])?gpu(:[^:=,(]+)?[:=]([0-9.]+)(?:\([^)]*\))?\s*(?:,|$)`)

	errNotGPUs = errors.New("is not a whole number of GPUs from 1 to 2147483647")
)

func gpusCandidates(headers []string, opts Options) []candidate {
	if opts.CoresColumn != "" {
		return nil
	}
	return candidates(headers, opts.GPUsColumn, func(words []string) int {
		if i := slices.Index(slurmLists, strings.Join(words, "")); i >= 0 {
			return 1 + i
		}
		if rest := without(without(words, countWords), gpuQualifiers); len(rest) == 1 && slices.Contains(gpuWords, rest[0]) {
			return 0
		}
		return -1
	})
}

// gpusIn returns the count in a cell, which may be a list of resources, or "" if there is none.
// Slurm lists the total beside the count of each type, and the total is wanted.
func gpusIn(cell string) string {
	if count := bareCount(cell); sheet.IsNumber(count) {
		return count
	}
	// Doubled, one comma can end an entry and another begin the next.
	entries := listedGPUs.FindAllStringSubmatch(strings.ReplaceAll(cell, ",", ",,"), -1)
	if i := slices.IndexFunc(entries, func(entry []string) bool { return entry[1] == "" }); i >= 0 {
		return entries[i][2]
	}
	if len(entries) == 1 {
		return entries[0][2]
	}
	return ""
}

func countsGPUs(cell string) bool { return gpusIn(cell) != "" }

// varyingGPUs returns the first of some columns whose count of GPUs is not always the same.
func (s *source) varyingGPUs(found []candidate) (candidate, bool) {
	for _, c := range found {
		first := gpusIn(s.Rows[0].Cells[c.column])
		if slices.ContainsFunc(s.Rows, func(r sheet.Row) bool { return gpusIn(r.Cells[c.column]) != first }) {
			return c, true
		}
	}
	return candidate{}, false
}

// gpus takes 1.500 for a fraction wherever the times would, since people do write shares of a GPU.
func (n notation) gpus(cell string) (int, error) {
	count := gpusIn(cell)
	v, err := sheet.ParseNumber(count, n.decimal)
	if err != nil {
		v, err = sheet.ParseNumber(count, sheet.OtherMark(n.decimal))
	}
	if err != nil || v != math.Trunc(v) || v < 1 || v > math.MaxInt32 {
		return 0, errNotGPUs
	}
	return int(v), nil
}
