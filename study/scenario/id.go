package scenario

import "omrsim/bridge"

// ID is a node's id in its file or in field.points, or "" if it has none.
func (t *Trial) ID(node bridge.NodeID) string {
	if int(node) >= len(t.deployment.ids) {
		return ""
	}
	return t.deployment.ids[node]
}
