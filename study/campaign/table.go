package campaign

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	"omrsim/bridge/schema"
	"omrsim/study/report"
)

// Table gives the points that have a result.
func (c *Campaign) Table() report.Table {
	table := report.Table{Keys: c.keys}
	for _, p := range c.points {
		if stored := c.results[p.key]; stored != nil {
			row := report.Row{Result: proto.CloneOf(stored)}
			row.Result.Scenario = p.resolved // its files may have moved since
			values := flatten(p.resolved)
			for _, key := range c.keys {
				row.Values = append(row.Values, values[key])
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

// flatten gives a scenario's values by key, as encoding/json has them.
func flatten(resolved *schema.Scenario) map[string]any {
	var tree any
	text, _ := schema.JSON(resolved) // a resolved scenario has no NaN
	_ = json.Unmarshal(text, &tree)
	flat := map[string]any{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		items, _ := value.([]any)
		if table, isTable := value.(map[string]any); isTable {
			for name, member := range table {
				walk(path+"."+name, member)
			}
		} else if len(items) > 0 && reflect.TypeOf(items[0]).Kind() == reflect.Map {
			for i, item := range items {
				walk(path+"."+strconv.Itoa(i), item)
			}
		} else {
			flat[path[1:]] = value
		}
	}
	walk("", tree)
	return flat
}

// arrange finds the keys in which the points differ, and sorts the points by them.
func (c *Campaign) arrange() {
	values, differs := map[string]map[string]any{}, map[string]bool{}
	for _, p := range c.points {
		values[p.key] = flatten(p.resolved)
		own, first := values[p.key], values[c.points[0].key]
		for _, side := range []map[string]any{own, first} {
			for key := range side {
				if !reflect.DeepEqual(own[key], first[key]) {
					differs[key] = true
				}
			}
		}
	}
	c.keys = slices.Sorted(maps.Keys(differs))
	slices.SortStableFunc(c.points, func(a, b point) int {
		for _, key := range c.keys {
			x, y := values[a.key][key], values[b.key][key]
			xNumber, _ := x.(float64)
			yNumber, _ := y.(float64)
			if order := cmp.Or(cmp.Compare(xNumber, yNumber), cmp.Compare(fmt.Sprint(x), fmt.Sprint(y))); order != 0 {
				return order
			}
		}
		return 0
	})
}
