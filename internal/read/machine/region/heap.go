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
	last, i := s[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		right := 0 // set with no branch, which would be mispredicted half of the time
		if s[child+1] < s[child] {
			right = 1
		}
		if child += right; last <= s[child] {
			break
		}
		s[i] = s[child]
	}
	s[i], *h = last, s[:n]
	return least
}
