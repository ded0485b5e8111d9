//go:build !linux && !windows && !(darwin && cgo)

package ble

import (
	"context"
	"errors"
)

// Included says whether this binary was built with Bluetooth.
const Included = false

// System gives an adapter that only explains why there is none.
func System() Adapter { return absent{} }

var errAbsent = errors.New("this binary lacks Bluetooth, which on macOS needs cgo; `make install` on a Mac includes it")

type absent struct{}

func (absent) Scan(context.Context, func(Advertisement) bool) error { return errAbsent }

func (absent) Connect(context.Context, Advertisement) (Conn, error) { return nil, errAbsent }

func (absent) Check(context.Context) error { return errAbsent }
