package world

import (
	"iter"
	"math"
	"slices"

	"omrsim/bridge"
	"omrsim/study/internal/space"
)

// grid finds the nodes in a rectangle without a look at the others.
type grid struct {
	origin        space.Point
	cellsPerM     float64
	columns, rows int
	// The nodes of cell i, counted row by row, are nodes[starts[i]:starts[i+1]].
	starts []uint32
	nodes  []bridge.NodeID
}

// fill puts a few nodes in each cell, whatever the shape of the field.
func (g *grid) fill(positions []space.Point) {
	const nodesPerCell = 2
	box := space.Around(positions)
	size, cells := box.Size(), float64(len(positions))/nodesPerCell
	g.origin, g.cellsPerM = box.Min, 1/max(math.Sqrt(size.X*size.Y/cells), size.X/cells, size.Y/cells, 1)
	g.columns, g.rows = int(size.X*g.cellsPerM)+1, int(size.Y*g.cellsPerM)+1

	cellOf := func(p space.Point) int {
		return int((p.Y-g.origin.Y)*g.cellsPerM)*g.columns + int((p.X-g.origin.X)*g.cellsPerM)
	}
	// A counting sort, in which starts[i+1] first serves as cell i's cursor.
	g.starts = resized(g.starts, g.columns*g.rows+2)
	clear(g.starts)
	for _, p := range positions {
		g.starts[cellOf(p)+2]++
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	g.nodes = resized(g.nodes, len(positions))
	for node, p := range positions {
		cursor := &g.starts[cellOf(p)+1]
		g.nodes[*cursor] = bridge.NodeID(node)
		*cursor++
	}
}

// resized keeps what room a slice has, but not its content.
func resized[T any](old []T, length int) []T { return slices.Grow(old[:0], length)[:length] }

// locate gives the nearest cell.
func (g *grid) locate(p space.Point) (column, row int) {
	along := func(offsetM float64, cells int) int { return int(min(max(offsetM*g.cellsPerM, 0), float64(cells-1))) }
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
