package lsl

import "encoding/xml"

// element is a node of a stream's description, for queries to walk.
type element struct {
	XMLName  xml.Name
	Text     string     `xml:",chardata"`
	Children []*element `xml:",any"`
}

// parseTree reads a description that we wrote.
func parseTree(description []byte) *element {
	root := &element{}
	_ = xml.Unmarshal(description, root)
	return root
}

// children gives those with a name, or all for "*".
func (e *element) children(name string) (found []*element) {
	for _, child := range e.Children {
		if name == "*" || child.XMLName.Local == name {
			found = append(found, child)
		}
	}
	return found
}
