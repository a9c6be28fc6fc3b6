// Package load measures Moldable under load, beside the same pods run as plain
// Indexed Jobs. Each contender gets a fresh control plane and the same client
// limits, and results are ratios within one run.
// docs/reference/benchmarks.md has the figures.
//
// A race has 100 nodes of 16 cores, a client limit of 1,000 requests a second, and no limit
// on the Job controller. All processes share the machine, so a time is mostly the API server's
// CPU time. One contender is plain Jobs whose pods have the variables and the volume that
// Moldable gives its own, which shows how much of the cost is the larger pod's.
//
// Moldable's further requests are its status writes, its events, a dry run of each binding,
// the creation and removal of a Service and a hostfile, and the upkeep of the Service's
// EndpointSlice. A status write is costly, since the API server validates and compares
// the whole job. -load.profiles FOLDER saves CPU profiles of the manager and the API server.
//
// To race another queue, add -load.peer PROGRAM -load.peer-label KEY=VALUE. The program
// installs and runs the queue on the cluster in KUBECONFIG, and the label hands it a Job.
// Kueue's figures are for v0.19.2 with only the batch/job integration, its shipped worker
// counts, its webhooks for Jobs and its own kinds, one ClusterQueue of 1,600 CPUs, and Jobs
// that were created suspended.
package load
