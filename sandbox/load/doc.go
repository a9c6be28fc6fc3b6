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
// With -v each race logs every process's CPU time and every kind of request; docs/concepts/architecture.md
// says what each of Moldable's buys. A status write is costly, since the API server validates and
// compares the whole job. -load.profiles FOLDER saves CPU profiles of the manager and the API server.
//
// Kueue takes part once "make bin/kueue" has built it. It has only the batch/job integration, its shipped
// worker counts, no webhook on pods, one ClusterQueue of 1,600 CPUs, and Jobs that are created suspended.
package load
