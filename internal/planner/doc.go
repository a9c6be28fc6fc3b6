// Package planner decides the size, turn and nodes of every waiting workload.
//
// It is pure: each entry point maps a model.Snapshot and a time to a result, and
// equal inputs give equal results. Decide is the fast path, which says at each
// event what to do, for all pools. PlanBatch is the slow path, which sizes and
// ranks a batch once. Predict plays Decide forward.
//
// Each folder answers one question, and imports only those after it:
//
//	sizing     how large, for a batch: the solver, layouts and the lower bound
//	autoscale  which nodes to ask for, and who starts on those that came
//	share      whose turn it is, by what each tenant has used
//	preempt    whom to stop for a workload of a higher priority
//	resize     how large, for the workloads that can change their size as they run
//	timeline   when: the pass down the queue, reservations and forecasts
//	price      how large, for one workload beside others
//	placement  where: what fits which nodes and quotas
//	queue      which workloads are within the horizon
//	model      what the others talk about
//
// docs/concepts/scheduling.md explains the policy.
package planner
