package autoscale

import (
	"cmp"
	"fmt"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

func paused(w *model.Workload) model.Wait { return cmp.Or(w.Pause, model.Unsized).Wait(w) }

func describe(c *placement.Class, size int) string {
	if pods, podSize := c.Shape.Split(size); pods > 1 {
		return fmt.Sprintf("%s, as %d pods of %d", c.Describe(size), pods, podSize)
	}
	return c.Describe(size) + ", as one pod"
}

func awaitingNodes(w *model.Workload, c *placement.Class, size int) model.Wait {
	return model.Holdf(model.WaitingForNodes, "has asked for nodes that hold %s", describe(c, size)).Wait(w)
}

func overdueNodes(w *model.Workload, c *placement.Class, size int) model.Wait {
	return model.Holdf(model.WaitingForNodes, "its nodes did not come in time; it still asks for nodes that hold its smallest size: %s", describe(c, size)).Wait(w)
}

func restingUntil(w *model.Workload, c *placement.Class, until time.Time) model.Wait {
	return model.Holdf(model.WaitingForNodes, "its nodes did not come in time; it needs at least %s, and will ask again from %s",
		c.Describe(w.Curve.Min()), until.UTC().Format(time.RFC3339)).Wait(w)
}

func atMaximum(w *model.Workload, c *placement.Class) model.Wait {
	return model.Holdf(placement.ReasonFor(w.Shape.Unit), "needs %s, and the present nodes and those asked for leave too little of the pool's autoscaling maximum",
		c.Describe(w.Curve.Min())).Wait(w)
}

// refuse says why workloads could not fit even at the maximum. The present nodes would only say that there are too few.
func (r *round) refuse(full *timeline.Input, never []*model.Workload) {
	for _, copied := range never {
		if w := r.grown.original[copied]; r.grown.worth[w] > 0 && !r.settled[w] {
			wait := full.ExplainUnplannable(copied)
			wait.Workload = w
			r.wait(WithLimit(r.Input, wait))
		}
	}
}

// WithLimit names, in the wait of a workload that can never fit, the setting that keeps nodes from being asked for it.
func WithLimit(in *timeline.Input, wait model.Wait) model.Wait {
	w := wait.Workload
	if w.Hold != nil || wait.Reason == model.ExceedsQuota || in.Snapshot.Pools[w.Pool].Autoscaling == nil {
		return wait
	}
	h, size := &headroom{Autoscaling: in.Snapshot.Pools[w.Pool].Autoscaling, gpus: in.GPUs}, w.Curve.Min()
	pods, _ := w.Shape.Split(size)
	milli, gpus := h.needs(&w.Shape, size, pods)
	switch cores := (milli + model.Milli - 1) / model.Milli; {
	case gpus > int64(h.MaxGPUs):
		wait.Reason, wait.Message = model.ExceedsPool, fmt.Sprintf("needs %d of the pool's GPUs; its autoscaling.maxGPUs is %d", gpus, h.MaxGPUs)
	case h.MaxCores != nil && cores > int64(*h.MaxCores):
		wait.Reason, wait.Message = model.ExceedsPool, fmt.Sprintf("needs %d of the pool's cores; its autoscaling.maxCores is %d", cores, *h.MaxCores)
	case h.MaxCores == nil && gpus == 0:
		wait.Message += "; with no autoscaling.maxCores, nodes are asked only for jobs that use GPUs"
	case h.widest(in.Cluster, w) < size:
		wait.Reason, wait.Message = model.PodTooLarge, "its pods are wider than the pool's autoscaling.maxPodCores or maxPodGPUs"
	default:
		wait.Message += "; no more nodes are asked for, as the pool would pass its maximum"
	}
	return wait
}
