package stamp

// OpenUnchecked takes a master on trust, so that fuzzing gets past its checksum.
func OpenUnchecked(path string) (*Binary, error) { return open(path, masterKind, nil) }
