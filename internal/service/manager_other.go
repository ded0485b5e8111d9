//go:build !windows

package service

func otherManager(string) (manager, error) { return nil, ErrNoManager }
