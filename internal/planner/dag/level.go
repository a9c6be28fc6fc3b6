package dag

// level evens out the use of units over time. One price for the whole schedule leaves
// the narrow parts of a graph idle and overfills the wide ones, so each job now pays by how
// crowded its own time would be. That improves the sizes, and proves nothing.
func (r *relaxation) level(rounds int) {
	// A slice is so short that most jobs span several.
	slices, ends := 4*len(r.Jobs), r.perNode()
	used := make([][]float64, len(r.Supply))
	for unit := range used {
		used[unit] = make([]float64, slices+2)
	}
	for range rounds {
		scale := float64(slices) / r.ends(r.times, ends)
		span := func(job int) (first, end int) {
			first = min(slices-1, int(scale*(ends[job]-r.times[job])))
			return first, max(first+1, min(slices, int(scale*ends[job])))
		}
		for _, sums := range used {
			clear(sums)
		}
		for i, job := range r.Jobs {
			first, end := span(i)
			share := r.work(i) * scale / float64(end-first) / float64(r.Supply[job.Unit])
			used[job.Unit][first+1] += share
			used[job.Unit][end+1] -= share
		}
		// Summed twice, the changes become the use up to each slice.
		for _, sums := range used {
			for range 2 {
				for i := 1; i < len(sums); i++ {
					sums[i] += sums[i-1]
				}
			}
		}
		for i, job := range r.Jobs {
			first, end := span(i)
			use := (used[job.Unit][end] - used[job.Unit][first]) / float64(end-first)
			r.crowding[i] *= min(2, max(0.5, use))
		}
		r.sweep()
	}
}
