// Package diskspace tells how much room a folder has.
package diskspace

import (
	"errors"
	"fmt"
)

// Reserve is what work that can be refused leaves free, so that a live recording goes on.
const Reserve = 128 << 20

// ErrFull marks a disk that is down to its Reserve.
var ErrFull = errors.New("the disk is nearly full")

// Check gives ErrFull if a folder has less than the Reserve free. A disk that cannot be asked passes.
func Check(dir string) error {
	if free, err := Free(dir); err == nil && free < Reserve {
		return fmt.Errorf("%w (%d MB are free for the data folder): make room, and try again", ErrFull, free/1e6)
	}
	return nil
}
