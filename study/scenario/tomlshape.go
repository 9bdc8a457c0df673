package scenario

import (
	"bytes"
	"fmt"

	"github.com/pelletier/go-toml/v2/unstable"
)

// No scenario comes near these. The TOML decoder's time grows with the square of the
// different keys, and its memory has no bound in their depth.
const (
	maxKeyDepth      = 16
	maxDifferentKeys = 1000
)

type tomlShape struct {
	parser unstable.Parser
	seen   map[string]bool
}

// checkTOMLShape leaves errors of syntax to the decoder.
func checkTOMLShape(data []byte) error {
	s := tomlShape{seen: map[string]bool{}}
	s.parser.Reset(data)
	var table []byte
	for s.parser.NextExpression() {
		var err error
		if expression := s.parser.Expression(); expression.Kind == unstable.KeyValue {
			err = s.walk(table, expression)
		} else {
			table, err = s.enter(nil, expression)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// enter appends a node's key to a path, with a zero byte after each part.
func (s *tomlShape) enter(path []byte, node *unstable.Node) ([]byte, error) {
	for part := node.Key(); part.Next(); {
		if path = append(append(path, part.Node().Data...), 0); !s.seen[string(path)] {
			s.seen[string(path)] = true
		}
		if len(s.seen) > maxDifferentKeys || bytes.Count(path, []byte{0}) > maxKeyDepth || len(path) > 4096 {
			return nil, fmt.Errorf("line %d is past the limit of %d different keys, each up to %d deep and 4096 bytes long",
				s.parser.Shape(part.Node().Raw).Start.Line, maxDifferentKeys, maxKeyDepth)
		}
	}
	return path, nil
}

func (s *tomlShape) walk(path []byte, node *unstable.Node) error {
	if node.Kind == unstable.KeyValue {
		path, err := s.enter(path, node)
		if err != nil {
			return err
		}
		return s.walk(path, node.Value())
	}
	for child := node.Children(); child.Next(); {
		if err := s.walk(path, child.Node()); err != nil {
			return err
		}
	}
	return nil
}
