//go:build !unix || aix || solaris

package jetstream

import "io"

// lockFile needs flock, which this system lacks.
func lockFile(string) (io.Closer, error) { return io.NopCloser(nil), nil }
