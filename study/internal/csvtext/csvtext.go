// Package csvtext keeps text from being run by a spreadsheet.
package csvtext

import "strings"

// Cell puts an apostrophe before text that a spreadsheet would take for a formula.
func Cell(text string) string {
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
