package v1alpha1

// Condition types of a MoldableJob.
const (
	// ConditionPlanned is True once the job has a size and a turn.
	ConditionPlanned = "Planned"
	// ConditionAdmitted is True once the job was granted cores. While it is False, it says why the job waits.
	ConditionAdmitted = "Admitted"
	// ConditionRunning is True while all pods have started and the job has not ended.
	ConditionRunning = "Running"
	// ConditionComplete is True once the job has succeeded.
	ConditionComplete = "Complete"
	// ConditionFailed is True once the job has failed for good.
	ConditionFailed = "Failed"
	// ConditionSuspended is True while spec.suspend keeps the job out of the queue.
	ConditionSuspended = "Suspended"
)

// ConditionReady is True while a MoldablePool has cores to offer.
const ConditionReady = "Ready"

// Reasons of a job that makes progress.
const (
	ReasonPlanned     = "Planned"
	ReasonAdmitted    = "Admitted"
	ReasonStarting    = "Starting"
	ReasonPodsRunning = "PodsRunning"
	ReasonSucceeded   = "Succeeded"
	ReasonSuspended   = "Suspended"
	ReasonResumed     = "Resumed"
)

// Reasons for which a job cannot run until it or the cluster changes. Such a job blocks nobody.
const (
	// ReasonExceedsPool means that the smallest size is more than the empty pool holds.
	ReasonExceedsPool = "ExceedsPool"
	// ReasonPodTooLarge means that no node could hold one pod.
	ReasonPodTooLarge = "PodTooLarge"
	// ReasonNoMatchingNodes means that selectors, taints, cordons or readiness rule out every node.
	ReasonNoMatchingNodes = "NoMatchingNodes"
	// ReasonExceedsQuota means that the smallest size is more than a ResourceQuota allows.
	ReasonExceedsQuota = "ExceedsQuota"
	// ReasonPoolNotFound means that spec.pool names no MoldablePool.
	ReasonPoolNotFound = "PoolNotFound"
	// ReasonMissingReference means that a PriorityClass, RuntimeClass or claim of the template does not exist.
	ReasonMissingReference = "MissingReference"
	// ReasonInvalidSpec means that speedup and cores together leave no size to run on.
	ReasonInvalidSpec = "InvalidSpec"
	// ReasonTemplateRefused means that the API server refuses the job's pods.
	ReasonTemplateRefused = "TemplateRefused"
	// ReasonAdmissionUnavailable means that creating the job's pods fails or stalls, as when a webhook is down.
	ReasonAdmissionUnavailable = "AdmissionUnavailable"
	// ReasonSchedulerReplaced means that admission gives the pods to another scheduler, or their Job to another controller.
	ReasonSchedulerReplaced = "SchedulerReplaced"
	// ReasonJobSuspended means that something other than spec.suspend suspends the Job that runs the pods.
	ReasonJobSuspended = "JobSuspended"
	// ReasonClaimNotBound means that a PersistentVolumeClaim of the template has no volume.
	ReasonClaimNotBound = "ClaimNotBound"
)

// Reasons for which a job waits for its turn.
const (
	// ReasonInsufficientCores means that running jobs hold the cores.
	ReasonInsufficientCores = "InsufficientCores"
	// ReasonInsufficientMemory means that running jobs hold the memory.
	ReasonInsufficientMemory = "InsufficientMemory"
	// ReasonInsufficientResources means that running jobs hold another resource, such as GPUs.
	ReasonInsufficientResources = "InsufficientResources"
	// ReasonQuotaInUse means that other pods of the namespace use up a ResourceQuota.
	ReasonQuotaInUse = "QuotaInUse"
	// ReasonQueued means that other jobs go first.
	ReasonQueued = "Queued"
	// ReasonWaitingForJobs means that something in spec.after has yet to end, or that the job's array is at its parallelism.
	ReasonWaitingForJobs = "WaitingForJobs"
	// ReasonWaitingForNodes means that an autoscaler has been asked for the nodes that the job needs.
	ReasonWaitingForNodes = "WaitingForNodes"
	// ReasonWaitingForKueue means that Kueue has yet to give the job quota.
	ReasonWaitingForKueue = "WaitingForKueue"
	// ReasonBackingOff means that the job waits until status.notBefore.
	ReasonBackingOff = "BackingOff"
	// ReasonPreviousAttemptStopping means that pods of an earlier attempt are still alive.
	ReasonPreviousAttemptStopping = "PreviousAttemptStopping"
)

// Reasons for which an attempt ends by no fault of the job. It waits again, and uses up no retry.
const (
	// ReasonStartTimeout means that some pod had not started within the pool's startTimeout.
	ReasonStartTimeout = "StartTimeout"
	// ReasonBindingRefused means that an admission policy refused to bind a pod to its node.
	ReasonBindingRefused = "BindingRefused"
	// ReasonPodsResized means that a webhook made the pods larger than the room planned for them.
	ReasonPodsResized = "PodsResized"
	// ReasonPodsChanged means that admission changed the nodes that the pods accept, after they were planned.
	ReasonPodsChanged = "PodsChanged"
	// ReasonUnschedulable means that kube-scheduler found no node for some of the pods.
	ReasonUnschedulable = "Unschedulable"
	// ReasonPodCannotStart means that a kubelet could not start a pod, as for want of its image or a volume.
	ReasonPodCannotStart = "PodCannotStart"
	// ReasonNodeLost means that a node of the gang was deleted, failed, or stopped accepting its pods.
	ReasonNodeLost = "NodeLost"
	// ReasonRoomTaken means that other pods took planned room before the gang was bound.
	ReasonRoomTaken = "RoomTaken"
	// ReasonEvicted means that a pod was evicted, preempted or deleted from outside.
	ReasonEvicted = "Evicted"
	// ReasonResized means that Moldable stopped the job, to start it at another size.
	ReasonResized = "Resized"
	// ReasonPreempted means that the job was stopped for one of a higher priority, or that Kueue preempted it.
	ReasonPreempted = "Preempted"
	// ReasonEvictedByKueue means that Kueue took back the job's quota, other than to preempt it.
	ReasonEvictedByKueue = "EvictedByKueue"
	// ReasonNodeRejected means that a kubelet refused a pod, as with OutOfcpu.
	ReasonNodeRejected = "NodeRejected"
)

// Reasons for which a job fails.
const (
	// ReasonPodFailed means that a pod failed. It is retried up to backoffLimit times.
	ReasonPodFailed = "PodFailed"
	// ReasonDeadlineExceeded means that an attempt outlasted activeDeadlineSeconds.
	ReasonDeadlineExceeded = "DeadlineExceeded"
	// ReasonOverrun means that an attempt outlasted the pool's overrunLimit.
	ReasonOverrun = "Overrun"
	// ReasonStartFailed means that maxStartAttempts attempts in a row did not start.
	ReasonStartFailed = "StartFailed"
	// ReasonDependencyFailed means that something in spec.after has ended otherwise than the job asks.
	ReasonDependencyFailed = "DependencyFailed"
)

// Reasons of a pool's Ready condition.
const (
	ReasonCoresAvailable = "CoresAvailable"
	ReasonNoCores        = "NoCores"
)
