package cfg

// dominators is the dominator forest of an ordered graph: a tree for each entry.
// Like an [order], it reuses its memory for the next graph.
type dominators struct {
	idom     []int32 // none for an entry
	preds    [][]int32
	in, size []int32 // a block's subtree is the interval from in, of that size

	forest             forest
	bucket, sameBucket []int32 // linked lists of the blocks that have one semidominator
	allPreds           []int32 // the memory of preds
}

func (d *dominators) dominates(a, b int32) bool {
	return d.in[a] <= d.in[b] && d.in[b] < d.in[a]+d.size[a]
}

// compute runs the simple form of Lengauer and Tarjan's algorithm. The
// iterative algorithms are quadratic on nested loops, which is what marks are.
func (d *dominators) compute(o *order) {
	n, f := o.g.Len(), &d.forest
	d.findPredecessors(o)
	d.idom, d.bucket, d.sameBucket = fill(d.idom, n, none), fill(d.bucket, n, none), resize(d.sameBucket, n)
	f.semi, f.ancestor, f.least = resize(f.semi, n), fill(f.ancestor, n, none), resize(f.least, n)
	semi, bucket, sameBucket := f.semi, d.bucket, d.sameBucket // semi holds preorder numbers
	for i, b := range o.visit {
		semi[b], f.least[b] = int32(i), b
	}
	for i := n - 1; i >= 0; i-- {
		b := o.visit[i]
		parent := o.parent[b]
		if parent == none {
			continue
		}
		for _, p := range d.preds[b] {
			semi[b] = min(semi[b], semi[f.eval(p)])
		}
		s := o.visit[semi[b]]
		sameBucket[b], bucket[s] = bucket[s], b
		f.ancestor[b] = parent
		for v := bucket[parent]; v != none; v = sameBucket[v] {
			d.idom[v] = f.eval(v)
			if semi[d.idom[v]] >= semi[v] {
				d.idom[v] = parent
			}
		}
		bucket[parent] = none
	}
	for _, b := range o.visit {
		if d.idom[b] != none && d.idom[b] != o.visit[semi[b]] {
			d.idom[b] = d.idom[d.idom[b]]
		}
	}
	d.number(o.visit)
}

// number gives each subtree its interval. A dominator precedes its blocks in
// any preorder of the graph.
func (d *dominators) number(preorder []int32) {
	n := len(preorder)
	d.in, d.size = resize(d.in, n), fill(d.size, n, 1)
	for i := n - 1; i >= 0; i-- {
		if b := preorder[i]; d.idom[b] != none {
			d.size[d.idom[b]] += d.size[b]
		}
	}
	free := d.bucket // the next unused number in each interval; the buckets are empty by now
	for i, b := range preorder {
		if p := d.idom[b]; p == none {
			d.in[b] = int32(i)
		} else {
			d.in[b] = free[p]
			free[p] += d.size[b]
		}
		free[b] = d.in[b] + 1
	}
}

// A forest answers, with path compression, which ancestor of a block has the
// least semidominator.
type forest struct{ semi, ancestor, least, path []int32 }

func (f *forest) eval(b int32) int32 {
	if f.ancestor[b] == none {
		return b
	}
	f.path = f.path[:0]
	for v := b; f.ancestor[f.ancestor[v]] != none; v = f.ancestor[v] {
		f.path = append(f.path, v)
	}
	for i := len(f.path) - 1; i >= 0; i-- {
		v := f.path[i]
		a := f.ancestor[v]
		if f.semi[f.least[a]] < f.semi[f.least[v]] {
			f.least[v] = f.least[a]
		}
		f.ancestor[v] = f.ancestor[a]
	}
	return f.least[b]
}

func (d *dominators) findPredecessors(o *order) {
	n := o.g.Len()
	d.size = fill(d.size, n, 0)
	count := d.size // until number needs it
	for _, s := range o.g.succ {
		count[s]++
	}
	d.preds, d.allPreds = resize(d.preds, n), resize(d.allPreds, len(o.g.succ))
	all := d.allPreds
	for b := range d.preds {
		d.preds[b], all = all[:0:count[b]], all[count[b]:]
	}
	for b := range int32(n) {
		for _, s := range o.g.succs(b) {
			if o.isLive(b, s) {
				d.preds[s] = append(d.preds[s], b)
			}
		}
	}
}
