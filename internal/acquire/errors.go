package acquire

import "errors"

// ErrNotFound says that a device is off or out of reach, which is no fault: it is waited for.
var ErrNotFound = errors.New("not found")
