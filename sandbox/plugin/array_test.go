package plugin

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

func testArray(u *user) {
	// Two of its jobs fill the pool.
	const sweep = "submit sweep --image i --cores 8 --runtime 1h --at-cores 8 --array 1-6"
	u.run("submit sweep-6 --image i --cores 99")
	u.fail(sweep, "nothing was created", `"sweep-6" already exists, and is not of array sweep`)
	u.run("cancel sweep-6", "moldablejob.moldable.dev/sweep-6 cancelled")
	u.run(sweep+" --dry-run=server", "array/sweep[1-6] (6 jobs) created (server dry run)")
	u.run("queue", "No jobs found")

	ctx, stop := context.WithCancel(u.Context())
	defer stop()
	watched, _ := u.start(ctx, "queue --watch")
	u.run(sweep, "array/sweep[1-6] (6 jobs) created")
	u.await("queue", "sweep[1-6] Running 16 2", "2 running, 4 pending")
	harnesstest.Eventually(u, "the watch", func() error { return inOrder(watched.String(), "sweep[1-6] Running 16") })
	u.run("queue sweep[2-3] -o name", "sweep-")
	u.run("gantt", "6 jobs on 16 cores", "sweep[1-6]: ")
	u.run("why sweep", "an array of 6 jobs: 2 running, 4 pending")
	u.await("logs sweep", "Left out, as not started: 4 jobs", "[sweep-", "] simulated container started")
	u.run("__complete hold s", "sweep :4")
	u.fail("queue --pool missing", `no MoldablePool "missing"`, "default")

	held := u.run("hold sweep")
	if err := errors.Join(inOrder(held, "(4 jobs) held"), inOrder(held, "(2 jobs) left running")); err != nil {
		u.Error(err)
	}
	u.await("queue", "2 running, 4 suspended")
	u.fail("hold sweep nothing --running", `no MoldableJob "nothing"`)
	u.run("hold -l moldable.dev/array=sweep --running", "(2 jobs) stopped and held")
	u.await("queue", "6 suspended")

	// What a submission that was cut off leaves.
	u.kubectl("delete", "mjob", "sweep-5", "sweep-6")
	u.fail(sweep+" --env A=b", "nothing was created", "other indexes or settings")
	u.run(sweep, "sweep[1-4] (4 jobs) unchanged", "sweep[5-6] (2 jobs) created")
	u.job("sweep-5", v1alpha1.PhaseRunning)
	u.fail("hold sweep-5", "sweep-5 has started, and was not held")
	u.finish("sweep-5")
	u.job("sweep-5", v1alpha1.PhaseSucceeded)
	u.run("release sweep[1-4]", "(4 jobs) released")
	u.run("cancel sweep", "sweep[1-4,6] (5 jobs) cancelled", "sweep-5 left alone")
	u.run("queue --all", "sweep[5] Succeeded")

	// A job that has gone can be run again with other settings, as one of its array.
	u.run("submit sweep --image other --cores 99 --array 2", "sweep-2 created")
	if job := u.job("sweep-2", v1alpha1.PhasePending); job.Annotations[v1alpha1.AnnotationArraySize] != "6" {
		u.Errorf("it has the annotations %v", job.Annotations)
	}
	u.fail("submit sweep --image other --cores 99 --array 10-19", "other indexes or settings")
	u.run("cancel sweep")
}

func testWait(u *user) {
	job := func(labels, spec string, exitCode int) string {
		return fmt.Sprintf(`{apiVersion: batch/v1, kind: Job, metadata: {name: old, labels: {%s}}, spec: {%s, template: {
  metadata: {annotations: {sandbox.moldable.dev/exit-code: "%d", sandbox.moldable.dev/runtime: 0s}}, spec: {containers: [{name: c, image: i}]}}}}`,
			labels, spec, exitCode)
	}
	u.with(job(v1alpha1.LabelKueueQueue+": team", "suspend: true, completionMode: Indexed, completions: 3, ttlSecondsAfterFinished: 0", 0)).
		run("submit shards -f - --single-pod --wait", "no Kueue", "shards[0-2] (3 jobs) created", "shards: 3 succeeded")
	u.with(job("", "suspend: false", 3)).fail("submit bad -f - --array 1-2 --wait", "error: bad[1-2] (2 jobs) failed", "3")

	ctx, stop := context.WithCancel(u.Context())
	defer stop()
	out, wait := u.start(ctx, "submit huge --image i --cores 99 --wait")
	harnesstest.Eventually(u, "the reason", func() error { return inOrder(out.String(), "huge: Pending", "99", "spec.cores") })
	u.run("cancel huge")
	if status := wait(); status != 1 || !strings.Contains(out.String(), "huge was deleted") {
		u.Errorf("the wait ended with status %d and:\n%s", status, out)
	}
	u.fail("submit huge --image i --cores 99 --wait --timeout 1ms", "timed out", "huge: Pending")
}

// testPipeline acts as a user who has only the chart's role for editors.
func testPipeline(admin *user) {
	admin.kubectl("create", "rolebinding", "edit", "--clusterrole=moldable-edit", "--user=researcher")
	u := admin.with("", "--as=researcher")
	u.await("queue", "No jobs found")

	u.run("submit sweep --image i --cores 1 --array 1-3 --after prepare", "prepare was not found", "(3 jobs) created")
	u.run("submit merge --image i --after sweep -o jsonpath={.spec.after}", `[{"array":"sweep"}]`)
	u.run("submit report --image i --after afterany:merge")
	u.await("why merge", "WaitingForJobs", "It waits for array sweep (sweep-1), which waits for job prepare. That does not exist.")
	u.run("submit prepare --image i")
	u.job("prepare", v1alpha1.PhaseRunning)
	u.await("why sweep", "3 pending", "WaitingForJobs", "The first cause is prepare: Running")
	u.run("hold report", "report held")
	u.run("release report", "report released")

	u.run("cancel prepare", "sweep[1-3] waits for job prepare", "prepare cancelled")
	u.await("why merge", "DependencyFailed", "It needed array sweep", "which needed job prepare. That was cancelled")
	u.job("report", v1alpha1.PhaseRunning)

	// Were the first deleted first, the second would start.
	u.run("submit last --image i --after report:Finished")
	u.run("cancel report last", "last cancelled", "report cancelled")
	u.run("queue", "No job runs or waits")
}
