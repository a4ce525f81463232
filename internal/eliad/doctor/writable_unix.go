//go:build unix

package doctor

import (
	"fmt"
	"syscall"
)

func checkWritable(dir string) error {
	const writeAndSearch = 0o3
	if err := syscall.Access(dir, writeAndSearch); err != nil {
		return fmt.Errorf("cannot write to %s: %w", dir, err)
	}
	return nil
}
