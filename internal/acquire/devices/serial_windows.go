package devices

import "regexp"

var portForm = regexp.MustCompile(`^(\\\\\.\\)?(?i:COM)\d+$`)

// checkSerialPort has nothing to add: a name of that form is never a file.
func checkSerialPort(string) error { return nil }
