//go:build unix

package doctor

import "golang.org/x/sys/unix"

// freeBytes leaves out what is reserved for root.
func freeBytes(path string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(path, &disk)
	return disk.Bavail * uint64(disk.Bsize), err
}
