package world

import (
	"iter"
	"math"
	"slices"

	"omrsim/bridge"
	"omrsim/study/internal/space"
)

// grid finds the nodes in a rectangle without a look at the others. It wraps around at its
// edges, so its cells can fit a cluster of nodes however far apart the clusters are.
type grid struct {
	origin, end   space.Point
	cellsPerM     float64
	columns, rows int
	// The nodes of cell i, counted row by row, are nodes[starts[i]:starts[i+1]].
	starts []uint32
	nodes  []bridge.NodeID
	cells  []uint32 // of each node
}

const (
	nodesPerCell = 2
	// mostCrowding is how many nodes may share a node's cell, on average, before cells shrink.
	mostCrowding = 16
	leastCellM   = 10
)

// fill puts a few nodes in each cell, whatever the shape of the field.
func (g *grid) fill(positions []space.Point) {
	box := space.Around(positions)
	size, cells := box.Size(), float64(len(positions))/nodesPerCell
	cellM := max(math.Sqrt(size.X*size.Y/cells), size.X/cells, size.Y/cells, leastCellM)
	g.origin, g.end, g.columns, g.rows = box.Min, box.Max, int(size.X/cellM)+1, int(size.Y/cellM)+1
	for g.count(positions, cellM) > mostCrowding && cellM >= 2*leastCellM {
		cellM /= 2
		g.rows = int(min(size.Y/cellM, math.Sqrt(cells))) + 1
		g.columns = int(cells)/g.rows + 1
	}
	// A counting sort, in which starts[i+1] first serves as cell i's cursor.
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	g.nodes = resized(g.nodes, len(positions))
	for node, cell := range g.cells {
		cursor := &g.starts[cell+1]
		g.nodes[*cursor] = bridge.NodeID(node)
		*cursor++
	}
}

// count leaves cell i's number of nodes in starts[i+2].
func (g *grid) count(positions []space.Point, cellM float64) (crowding int) {
	g.cellsPerM = 1 / cellM
	g.starts, g.cells = resized(g.starts, g.columns*g.rows+2), resized(g.cells, len(positions))
	clear(g.starts)
	pairs := 0
	for node, p := range positions {
		column, row := g.locate(p)
		cell := wrapped(row, g.rows)*g.columns + wrapped(column, g.columns)
		g.cells[node] = uint32(cell)
		pairs += int(g.starts[cell+2])
		g.starts[cell+2]++
	}
	return 2 * pairs / len(positions)
}

func wrapped(i, count int) int {
	if i < count { // spares a division
		return i
	}
	return i % count
}

// resized keeps what room a slice has, but not its content.
func resized[T any](old []T, length int) []T { return slices.Grow(old[:0], length)[:length] }

// locate gives a cell before wrapping. The point must not lie before the origin.
func (g *grid) locate(p space.Point) (column, row int) {
	return int((p.X - g.origin.X) * g.cellsPerM), int((p.Y - g.origin.Y) * g.cellsPerM)
}

// around yields runs of nodes that hold, once each, all within marginM of the box in x and y.
func (g *grid) around(box space.Box, marginM float64) iter.Seq[[]bridge.NodeID] {
	within := func(x, y float64) space.Point {
		return space.Point{X: min(max(x, g.origin.X), g.end.X), Y: min(max(y, g.origin.Y), g.end.Y)}
	}
	left, bottom := g.locate(within(box.Min.X-marginM, box.Min.Y-marginM))
	right, top := g.locate(within(box.Max.X+marginM, box.Max.Y+marginM))
	first := wrapped(left, g.columns)
	end := first + min(right-left+1, g.columns)
	return func(yield func([]bridge.NodeID) bool) {
		for row := bottom; row <= min(top, bottom+g.rows-1); row++ {
			starts := g.starts[wrapped(row, g.rows)*g.columns:]
			if !yield(g.nodes[starts[first]:starts[min(end, g.columns)]]) ||
				end > g.columns && !yield(g.nodes[starts[0]:starts[end-g.columns]]) {
				return
			}
		}
	}
}
