// Package e2e tests the two programs together, as a user meets them.
package e2e
