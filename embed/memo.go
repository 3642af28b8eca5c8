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

// A memoEntry is locked for as long as its value is being worked out.
type memoEntry[V any] struct {
	mu    sync.Mutex
	done  bool
	value V
}

// get returns the value for key, and calls compute if there is none yet. Callers
// with the same key wait for one another, and those with other keys do not.
func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	e := m.entry(key)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.done {
		return e.value, nil
	}
	value, err := compute()
	if err == nil {
		e.value = value
		e.done = true
	}
	return value, err
}

// entry returns the entry for key, and adds an empty one if there is none.
func (m *memo[K, V]) entry(key K) *memoEntry[V] {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries = map[K]*memoEntry[V]{}
	}
	if m.entries[key] == nil {
		m.entries[key] = new(memoEntry[V])
	}
	return m.entries[key]
}

// values yields the values that have been worked out. Nobody may call get meanwhile.
func (m *memo[K, V]) values() iter.Seq[V] {
	return func(yield func(V) bool) {
		for _, e := range m.entries {
			if e.done && !yield(e.value) {
				return
			}
		}
	}
}
