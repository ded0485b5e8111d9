package table

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// cells is a line and the places at which its cells end. A cell that nobody asks for costs only its place.
type cells struct {
	line []byte
	ends []int32
	runs []*Run // in the order of their columns
}

func (c *cells) split(line []byte, delimiter byte) {
	if cap(c.ends) <= len(line) {
		c.ends = make([]int32, 2*len(line)+1)
	}
	c.line, c.ends = line, c.ends[:0]
	if bytes.IndexByte(line, '"') >= 0 {
		c.splitQuoted(delimiter)
	} else {
		for _, run := range c.runs {
			c.find(delimiter, run.from)
			run.split(c, delimiter)
		}
		c.find(delimiter, len(line))
	}
	c.ends = append(c.ends, int32(len(line)))
}

func (c *cells) splitQuoted(delimiter byte) {
	quoted := false
	for i, b := range c.line {
		if b == '"' {
			quoted = !quoted
		} else if b == delimiter && !quoted {
			c.ends = append(c.ends, int32(i))
		}
	}
	for _, run := range c.runs {
		run.forget()
	}
}

// start gives the place at which a cell begins, once the one before it has ended.
func (c *cells) start(i int) int32 {
	if i == 0 {
		return 0
	}
	return c.ends[i-1] + 1
}

// find goes on, eight bytes at a time, until it has that many delimiters or the line ends.
func (c *cells) find(delimiter byte, wanted int) {
	const ones, low7 = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	count, at := len(c.ends), c.start(len(c.ends))
	ends, rest, pattern := c.ends[:cap(c.ends)], c.line[at:], ones*uint64(delimiter)
	for ; len(rest) >= 8 && count < wanted; at, rest = at+8, rest[8:] {
		word := binary.LittleEndian.Uint64(rest) ^ pattern
		// The top bit of each byte that is zero.
		for hits := ^((word&low7 + low7) | word | low7); hits != 0; hits &= hits - 1 {
			ends[count] = at + int32(bits.TrailingZeros64(hits)>>3)
			count++
		}
	}
	for i := 0; i < len(rest) && count < wanted; i++ {
		if rest[i] == delimiter {
			ends[count] = at + int32(i)
			count++
		}
	}
	c.ends = ends[:min(count, wanted)]
}

func (c *cells) count() int { return len(c.ends) }

// at gives a cell without quotes and padding, and an empty one beyond the last.
func (c *cells) at(i int) []byte {
	if i >= len(c.ends) {
		return nil
	}
	cell := c.line[c.start(i):c.ends[i]]
	if len(cell) == 0 || isBare(cell[0]) && isBare(cell[len(cell)-1]) {
		return cell
	}
	return unquote(cell)
}

func isBare(c byte) bool { return '"' < c && c <= '~' }

func unquote(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

func (c *cells) dropEmptyAfter(keep int) {
	for len(c.ends) > keep && len(c.at(len(c.ends)-1)) == 0 {
		c.ends = c.ends[:len(c.ends)-1]
	}
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// plainNumber reads a number such as -12.5 whose digits a float64 holds exactly.
// One division then rounds it as strconv would.
func plainNumber(cell []byte) (value float64, hasPoint, ok bool) {
	sign := 1.0
	if len(cell) > 0 && cell[0] == '-' {
		sign, cell = -1, cell[1:]
	}
	if len(cell) == 0 || len(cell) > len(powersOfTen) || !isDigit(cell[0]) {
		return 0, false, false
	}
	var digits uint64
	decimals := 0
	for i, c := range cell {
		switch {
		case isDigit(c):
			digits = 10*digits + uint64(c-'0')
		case c == '.' && !hasPoint:
			hasPoint, decimals = true, len(cell)-1-i
		default:
			return 0, false, false
		}
	}
	return sign * float64(digits) / powersOfTen[decimals], hasPoint, digits <= 1<<53
}
