package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"testing"

	"k8s.io/cli-runtime/pkg/genericiooptions"
)

// BenchmarkPlanCommand gives the time of the whole command over that of its planning.
func BenchmarkPlanCommand(b *testing.B) {
	defer debug.SetGCPercent(debug.SetGCPercent(300)) // as the plugin runs
	random := rand.New(rand.NewPCG(1, 1))
	var jobs strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&jobs, `---
apiVersion: moldable.dev/v1alpha1
kind: MoldableJob
metadata: {name: job-%d}
spec:
  cores: {min: 1, max: %d}
  speedup: {runtime: %ds, amdahl: {serialFraction: %.4f}}
  template: {spec: {containers: [{name: main, image: work, args: [input-%[1]d]}]}}
`, i, 8<<random.IntN(5), 60+random.IntN(7200), 0.2*random.Float64())
	}
	for _, cores := range []string{"256", "4096", "65536"} {
		b.Run("cores="+cores, func(b *testing.B) {
			var planning float64
			for b.Loop() {
				var out, errOut bytes.Buffer
				streams := genericiooptions.IOStreams{In: strings.NewReader(jobs.String()), Out: &out, ErrOut: &errOut}
				status := Main(b.Context(), []string{"plan", "-f", "-", "--cores", cores, "-o", "json"}, streams)
				b.StopTimer()
				var report planReport
				if err := json.Unmarshal(out.Bytes(), &report); status != 0 || err != nil {
					b.Fatal(err, errOut.String())
				}
				planning += report.SolveSeconds
				b.StartTimer()
			}
			b.ReportMetric(b.Elapsed().Seconds()/planning, "×planning")
		})
	}
}
