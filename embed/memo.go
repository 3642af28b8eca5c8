package embed

import (
	"iter"
	"sync"
)

// A memo works out each value once, however many goroutines ask for it. It keeps
// no failure, which may be only that of one caller's context.
type memo[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*memoEntry[V]
}

type memoEntry[V any] struct {
	mu    sync.Mutex
	done  bool
	value V
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (_ V, err error) {
	m.mu.Lock()
	if m.entries == nil {
		m.entries = map[K]*memoEntry[V]{}
	}
	if m.entries[key] == nil {
		m.entries[key] = new(memoEntry[V])
	}
	e := m.entries[key]
	m.mu.Unlock()

	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.done {
		e.value, err = compute()
		e.done = err == nil
	}
	return e.value, err
}

// values is for when nobody is calling get any more.
func (m *memo[K, V]) values() iter.Seq[V] {
	return func(yield func(V) bool) {
		for _, e := range m.entries {
			if e.done && !yield(e.value) {
				return
			}
		}
	}
}
