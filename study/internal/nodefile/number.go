package nodefile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// decimalMark has the values of field.decimal_mark.
type decimalMark string

const (
	point decimalMark = "point"
	comma decimalMark = "comma"
)

const exponent = `(?:[eE][+-]?\d+)?`

var (
	withPoint = regexp.MustCompile(`^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)` + exponent + `$`)
	withComma = regexp.MustCompile(`^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?|,\d+)` + exponent + `$`)

	wellKnownText = regexp.MustCompile(`(?i)^(?:SRID=\d+;)?POINT ?Z? ?\( *(\S+) +(\S+)(?: +(\S+))? *\)$`)
	// A bare comma parts two numbers only if both have a point, since 21,5 is one.
	pairInOneCell = regexp.MustCompile(`^[(\[]? *(?:([^ ;]+?)(?:, +| *; *)([^ ;]+?)|([^ ,]*\.[^ ,]*),([^ ,]*\.[^ ,]*?)) *[)\]]?$`)

	sexagesimal = regexp.MustCompile(`°\s*\d|\d[ °]*[NSEW]$|^[NSEW] ?\d`)

	ungroupPoint = strings.NewReplacer(",", "", " ", "", "'", "")
	ungroupComma = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
	plainSigns   = strings.NewReplacer("−", "-", "–", "-", "’", "'")
)

// plainNumber undoes what typesetting does to a number, and drops a unit of metres or degrees.
func plainNumber(cell string) string {
	if isPlain(cell) {
		return cell
	}
	cell = plainSigns.Replace(norm.NFKC.String(cell))
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSuffix(cell, "°"), "m"))
}

// isPlain spares most cells the regular expressions.
func isPlain(cell string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	digits := func(s string) bool { return !strings.ContainsFunc(s, func(c rune) bool { return c < '0' || c > '9' }) }
	return whole != "" && digits(whole) && digits(fraction)
}

// marksOf says with which decimal marks a cell is a number.
func marksOf(cell string) (pointFits, commaFits bool) {
	cell = plainNumber(cell)
	if isPlain(cell) {
		dot := strings.IndexByte(cell, '.')
		return true, dot < 0 || len(cell)-dot == 4 && withComma.MatchString(cell)
	}
	return withPoint.MatchString(cell), withComma.MatchString(cell)
}

func isNumber(cell string) bool {
	pointFits, commaFits := marksOf(cell)
	return pointFits || commaFits
}

func parseNumber(cell string, mark decimalMark) (float64, error) {
	pointFits, commaFits := marksOf(cell)
	digits := ""
	switch {
	case mark == point && pointFits:
		digits = ungroupPoint.Replace(plainNumber(cell))
	case mark == comma && commaFits:
		digits = ungroupComma.Replace(plainNumber(cell))
	case cell == "":
		return 0, errors.New("is empty")
	case sexagesimal.MatchString(cell):
		return 0, fmt.Errorf("has %.40q, but degrees must be decimal, and negative to the south and west", cell)
	case pointFits || commaFits:
		return 0, fmt.Errorf("has %.40q, which is not a number with a decimal %s", cell, mark)
	}
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return 0, fmt.Errorf("has %.40q, which is not a number", cell)
	}
	return number, nil
}

// splitPair gives the two or three numbers in a cell such as "-37.8, 144.9" or "POINT (1 2)", or nil.
func splitPair(cell string) []string {
	match := wellKnownText.FindStringSubmatch(cell)
	if match == nil {
		match = pairInOneCell.FindStringSubmatch(cell)
	}
	var numbers []string
	for i := 1; i < len(match); i++ {
		if match[i] == "" {
			continue
		}
		if !isNumber(match[i]) {
			return nil
		}
		numbers = append(numbers, match[i])
	}
	return numbers
}

// markFinder works out a table's decimal mark from its coordinates.
type markFinder struct {
	pointOnly, commaOnly int
	// doubtful is the first cell such as 1,234 or 1.234, which has two values.
	doubtful     string
	doubtfulLine int
	// hundreds says that there are whole numbers of three digits, beside which 1.020 looks like the next.
	hundreds bool
}

func (f *markFinder) see(cell string, line int) {
	switch pointFits, commaFits := marksOf(cell); {
	case pointFits && !commaFits:
		f.pointOnly++
	case commaFits && !pointFits:
		f.commaOnly++
	case pointFits && !strings.ContainsAny(cell, ".,"):
		f.hundreds = f.hundreds || len(strings.TrimPrefix(cell, "-")) == 3
	case pointFits && (f.doubtful == "" || !strings.Contains(f.doubtful, ",") && strings.Contains(cell, ",")):
		f.doubtful, f.doubtfulLine = cell, line
	}
}

// mark follows the majority, so that an odd cell gets an error of its own.
func (f *markFinder) mark(delimiter rune) (decimalMark, error) {
	switch {
	case f.commaOnly > f.pointOnly:
		return comma, nil
	case f.pointOnly > 0 || f.doubtful == "":
		return point, nil
	// Spreadsheets write semicolons where the comma is the decimal mark.
	case strings.Contains(f.doubtful, ","):
		if delimiter == ';' {
			return comma, nil
		}
	case delimiter == ',' || delimiter != ';' && !f.hundreds:
		return point, nil
	}
	return "", fmt.Errorf(`line %d: %q could have a decimal mark or a mark for thousands: set field.decimal_mark to "comma" or "point"`,
		f.doubtfulLine, f.doubtful)
}
