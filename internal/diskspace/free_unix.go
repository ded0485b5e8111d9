//go:build unix

package diskspace

import "golang.org/x/sys/unix"

// Free leaves out what is reserved for root.
func Free(path string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(path, &disk)
	return disk.Bavail * uint64(disk.Bsize), err
}
