// Package controllers puts the manager's parts together, and runs each admitted job.
//
// A MoldableJob's status has one writer at a time. While the job waits, that is
// the scheduler (internal/scheduler), which plans it and at last admits it. From
// then on it is the job reconciler (job_*.go), which runs the attempt, and either
// ends the job or hands it back to the queue. Both write through the store
// (internal/jobstore), so neither acts on a cache that has not caught up with the other.
//
// The package serves cmd/moldable-manager, and is not a library.
//
// # Why nothing happens twice
//
//   - A core is booked once. One goroutine admits for all pools. It counts an
//     admission from the moment that it decides, until the cache shows it or the API
//     server refuses it. A new leader first waits for its cache to reach its
//     predecessor's last write.
//   - An attempt is created once. Nothing is created until the admission is stored,
//     and the names follow from the job's UID and the attempt's number.
//   - Each write of a status names the version that it replaces. That covers the
//     exceptions to one writer: the scheduler gives a running job its nextSize and
//     preemptedBy, and the Kueue reconciler writes status.kueue between attempts.
//   - An attempt is not cut short on old evidence. A watch can stall, so the reconciler
//     first waits until its cache has the pods as the API server lists them. If the gang
//     is still starting, it then deletes exactly that version of one member (see
//     attempt.Keystone), and any spare pod of that rank. If there is no member yet, it
//     deletes the Job and looks again. So a gang cannot both succeed and be withdrawn.
//   - A deleted member lets no peer through. Its room may go to a peer that had found
//     none, so before such a peer completes a gang, the extender too waits for its cache.
//   - Nodes are bought once. The request is in the job's status, and the placeholders'
//     names follow from the job.
//   - A job is not admitted while any pod of an earlier attempt may be running.
//
// # What we rely on
//
// The cluster tests, or "make interop", exercise each of these on the real component.
// The paths are as of Kubernetes 1.37, Kueue 0.19 and Helm 4.
//
//   - kube-scheduler binds in the background, and holds a waiting pod's room in its
//     cache. A binding error, and a filter's message, end up in the pod's PodScheduled
//     condition (pkg/scheduler/schedule_one.go).
//   - It retries a pod that an extender rejected on any cluster event, including the
//     pod's own update, but not when the extender changes its mind. So the extender
//     annotates the pod (pkg/scheduler/framework/runtime/framework.go).
//   - With backoffLimit 0 and no failure policy, the Job controller fails a Job for one
//     lost pod, and deletes the rest. With backoffLimitPerIndex 0 it replaces no pod, and
//     the rest go on (pkg/controller/job/job_controller.go).
//   - Only a FailedCreate event says why it could not create a pod
//     (pkg/controller/controller_utils.go). It serves Jobs in turn, under one rate
//     limit (cmd/kube-controller-manager/app/batch.go).
//   - The API server checks a quota after all other admission, in a dry run too, and its
//     refusal gives the amounts (k8s.io/apiserver/pkg/admission/plugin/resourcequota).
//   - Resource versions of one kind are ordered (k8s.io/apimachinery/pkg/util/resourceversion).
//   - Kueue gives no second Workload to a Job that names a prebuilt one. After an eviction, a
//     Workload's owner gives its quota back (pkg/controller/jobframework/reconciler.go).
//   - Helm never upgrades a chart's folder crds, so ours are templates that are marked
//     to be kept (pkg/action/install.go and upgrade.go).
//
// # What cannot be known after an outage
//
// A pod that is deleted while no manager watches leaves no trace. So:
//
//   - A rank that was evicted, exited with 0 on SIGTERM and is gone has succeeded.
//   - A pod that failed and was then deleted, or lost with its node, counts as Evicted.
//   - If a peer crashed for want of a pod that is gone, that counts as PodFailed.
//   - The job runs again, at no cost in retries, if its Job was deleted, or if the pod of
//     a finished rank with an injected container is gone.
package controllers
