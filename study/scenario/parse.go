// Package scenario reads scenarios and lays out their trials: where the nodes
// are and which packets they send. Every host gets the same trial from it.
package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"omrsim/bridge/schema"
	"omrsim/internal/settings"
)

// MaxBytes is the size limit of a scenario document.
const MaxBytes = 16 << 20

var errTooLarge = fmt.Errorf("the scenario is over the limit of %d MiB", MaxBytes>>20)

// ParseJSON reads a scenario such as {"radio": {"tx_power_dbm": 27}}.
func ParseJSON(data []byte) (*schema.Scenario, error) {
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var document any
	if err := decoder.Decode(&document); err != nil {
		end := int64(len(data))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			end = syntax.Offset
		}
		return nil, fmt.Errorf("line %d is not JSON: %w", 1+bytes.Count(data[:end], []byte("\n")), err)
	}
	tree, isObject := document.(map[string]any)
	if _, err := decoder.Token(); !isObject || err != io.EOF {
		return nil, errors.New("a JSON scenario must be exactly one object")
	}
	return settings.FromTree(tree)
}
