// Package netns runs a test in a network namespace of its own, so that its
// multicast and broadcast packets, and those of its child processes, reach nobody else.
//
//	func TestDiscovery(t *testing.T) {
//		if !netns.Enter(t) {
//			return
//		}
//		...
//	}
package netns
