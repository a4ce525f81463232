//go:build unix && !aix && !solaris

package jetstream

import (
	"fmt"
	"io"
	"os"
	"syscall"
)

// lockFile holds a lock until the result is closed or the process dies.
func lockFile(path string) (io.Closer, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("another server holds %s: %w", path, err)
	}
	return file, nil
}
