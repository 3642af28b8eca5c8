package region

// A minHeap is a priority queue of blocks. With container/heap every push
// would allocate.
type minHeap []int32

func (h *minHeap) push(b int32) {
	s := append(*h, b)
	for i := len(s) - 1; i > 0 && s[(i-1)/2] > b; i = (i - 1) / 2 {
		s[i], s[(i-1)/2] = s[(i-1)/2], b
	}
	*h = s
}

func (h *minHeap) pop() int32 {
	s := *h
	least, n := s[0], len(s)-1
	s[0] = s[n]
	for i := 0; 2*i+1 < n; {
		child := 2*i + 1
		if child+1 < n && s[child+1] < s[child] {
			child++
		}
		if s[i] <= s[child] {
			break
		}
		s[i], s[child] = s[child], s[i]
		i = child
	}
	*h = s[:n]
	return least
}
