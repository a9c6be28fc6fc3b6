package moldable

import (
	"runtime"
	"sync"
	"sync/atomic"
)

const (
	// chunkJobs is the unit of a pass over the jobs. It is fixed, so that sums
	// are rounded alike on any number of threads.
	chunkJobs = 64
	// parallelJobs is the batch size from which threads repay their cost.
	parallelJobs = 4096
)

// mapChunks calls f on consecutive ranges of b's jobs, perhaps concurrently,
// and returns the results in order. It skips what is left once b's context ends.
func mapChunks[T any](b *batch, f func(from, to int) T) []T {
	results := make([]T, (len(b.jobs)+chunkJobs-1)/chunkJobs)
	b.each(len(results), func(i int) {
		results[i] = f(i*chunkJobs, min((i+1)*chunkJobs, len(b.jobs)))
	})
	return results
}

// parts returns the number of parts for a pass that keeps a table for each, and
// so cannot afford one for each chunk.
func (b *batch) parts() int { return min(len(b.jobs)/parallelJobs+1, 8) }

// portion returns the i-th of so many consecutive parts of a list.
func portion[T any](list []T, i, parts int) []T {
	return list[i*len(list)/parts : (i+1)*len(list)/parts]
}

// eachJob calls f for every job, in the manner of mapChunks.
func (b *batch) eachJob(f func(j int)) {
	mapChunks(b, func(from, to int) struct{} {
		for j := from; j < to; j++ {
			f(j)
		}
		return struct{}{}
	})
}

// each calls f(0) to f(tasks−1), on several threads if the batch is large.
func (b *batch) each(tasks int, f func(i int)) {
	if len(b.jobs) < parallelJobs {
		for i := 0; i < tasks && b.ctx.Err() == nil; i++ {
			f(i)
		}
		return
	}
	b.concurrently(tasks, f)
}

// concurrently calls f(0) to f(tasks−1) on all threads, until b's context ends.
func (b *batch) concurrently(tasks int, f func(i int)) {
	threads := min(runtime.GOMAXPROCS(0), tasks)
	run := max(tasks/(16*max(threads, 1)), 1) // neighbours share a thread, and so its prefetcher
	var claimed atomic.Int64
	work := func() {
		for {
			end := int(claimed.Add(int64(run)))
			for i := end - run; i < end; i++ {
				if i >= tasks || b.ctx.Err() != nil {
					return
				}
				f(i)
			}
		}
	}
	var wg sync.WaitGroup
	for range threads - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}
