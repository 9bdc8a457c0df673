package world

import (
	"iter"
	"math"

	"omrsim/bridge"
	"omrsim/study/internal/space"
)

// grid finds the nodes in a rectangle without a look at the others.
type grid struct {
	origin        space.Point
	cellM         float64
	columns, rows int
	// The nodes of cell i, counted row by row, are nodes[starts[i]:starts[i+1]].
	starts []uint32
	nodes  []bridge.NodeID
}

// newGrid has a few nodes to a cell, whatever the shape of the field.
func newGrid(positions []space.Point) *grid {
	const nodesPerCell = 2
	box := space.Around(positions)
	size, cells := box.Size(), float64(len(positions))/nodesPerCell
	g := &grid{origin: box.Min, cellM: max(math.Sqrt(size.X*size.Y/cells), size.X/cells, size.Y/cells, 1)}
	g.columns, g.rows = int(size.X/g.cellM)+1, int(size.Y/g.cellM)+1

	cellOf := func(p space.Point) int {
		column, row := g.locate(p)
		return row*g.columns + column
	}
	// A counting sort, in which starts[i+1] first serves as cell i's cursor.
	g.starts = make([]uint32, g.columns*g.rows+2)
	for _, p := range positions {
		g.starts[cellOf(p)+2]++
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	g.nodes = make([]bridge.NodeID, len(positions))
	for node, p := range positions {
		cursor := &g.starts[cellOf(p)+1]
		g.nodes[*cursor] = bridge.NodeID(node)
		*cursor++
	}
	return g
}

// locate gives the nearest cell.
func (g *grid) locate(p space.Point) (column, row int) {
	along := func(offsetM float64, cells int) int { return int(min(max(offsetM/g.cellM, 0), float64(cells-1))) }
	return along(p.X-g.origin.X, g.columns), along(p.Y-g.origin.Y, g.rows)
}

// around yields runs of nodes that hold all within marginM of the box in x and y.
func (g *grid) around(box space.Box, marginM float64) iter.Seq[[]bridge.NodeID] {
	left, bottom := g.locate(space.Point{X: box.Min.X - marginM, Y: box.Min.Y - marginM})
	right, top := g.locate(space.Point{X: box.Max.X + marginM, Y: box.Max.Y + marginM})
	return func(yield func([]bridge.NodeID) bool) {
		for row := bottom; row <= top; row++ {
			if !yield(g.nodes[g.starts[row*g.columns+left]:g.starts[row*g.columns+right+1]]) {
				return
			}
		}
	}
}
