package dag

// A heap yields the item of the least key. A search spends most of its time here,
// and container/heap would cost it an allocation and several indirect calls for each.
type heap []item

type item struct {
	key  float64
	node int32
}

func (h *heap) push(it item) {
	s := append(*h, it)
	i := len(s) - 1
	for ; i > 0 && it.key < s[(i-1)/2].key; i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i], *h = it, s
}

func (h *heap) pop() item {
	s := *h
	first, last := s[0], s[len(s)-1]
	s, i := s[:len(s)-1], 0
	for child := 1; child < len(s); child = 2*i + 1 {
		if child+1 < len(s) && s[child+1].key < s[child].key {
			child++
		}
		if last.key <= s[child].key {
			break
		}
		s[i], i = s[child], child
	}
	if *h = s; len(s) > 0 {
		s[i] = last
	}
	return first
}
