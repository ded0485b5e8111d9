package bletest

import (
	"encoding/hex"
	"os"
	"strconv"
	"strings"
	"testing"

	"skill/internal/testkit"
)

// Capture gives the rows of a table of public device traffic, without its header, or skips the test.
func Capture(tb testing.TB, device, name string) [][]string {
	tb.Helper()
	text, err := os.ReadFile(testkit.DataPath(tb, "captures", device, name+".tsv"))
	testkit.Check(tb, err)
	var rows [][]string
	for line := range strings.Lines(string(text)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	if len(rows) < 2 {
		tb.Fatalf("the capture %s is empty", name)
	}
	return rows[1:]
}

// Hex reads a cell of bytes.
func Hex(tb testing.TB, cell string) []byte {
	tb.Helper()
	value, err := hex.DecodeString(cell)
	testkit.Check(tb, err)
	return value
}

// Numbers reads a cell that lists numbers.
func Numbers(tb testing.TB, cell string) []float64 {
	tb.Helper()
	var numbers []float64
	for _, field := range strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune("[], ", r) }) {
		number, err := strconv.ParseFloat(field, 64)
		testkit.Check(tb, err)
		numbers = append(numbers, number)
	}
	return numbers
}
