package cli

import (
	"fmt"
	"slices"
	"strings"

	"skill/internal/protocol"
)

const (
	laneIndent  = len("Wake ")
	laneColumns = 72
	// mostTicks leaves room for each label, and gives a night of up to ten hours one an hour.
	mostTicks = 10

	briefWakeMark = '│'
	gapMark       = '░'
	briefGapMark  = '·'
	jumpMark      = '╳'
)

// laneColours are of the 256 that terminals share, and read on light and dark alike.
var laneColours = map[protocol.Stage]int{stageWake: 214, stageREM: 175, stageN1: 74, stageN2: 32, stageN3: 62, protocol.Unscored: 244}

// drawHypnogram draws a lane for each stage, and under them the local time.
func drawHypnogram(p *page, t timeline) {
	shown := lanes
	if t.has(protocol.Unscored) {
		shown = append(slices.Clone(lanes), protocol.Unscored)
	}
	var drawn string
	for _, stage := range shown {
		lane := fmt.Sprintf("%-*s", laneIndent, stageLabels[stage])
		for column := range laneColumns {
			lane += string(laneCell(t, column, stage))
		}
		p.coloured(laneColours[stage], strings.TrimRight(lane, " "))
		drawn += lane
	}
	rule, labels := timeAxis(t)
	p.row(rule)
	p.row(labels)
	if key := markKey(drawn + rule); key != "" {
		p.line("%*s%s", laneIndent, "", key)
	}
}

// laneCell shows the commonest stage of each half of a column. Wake and gaps leave a mark however short they are.
func laneCell(t timeline, column int, stage protocol.Stage) rune {
	left, right := t.part(2*column, 2*laneColumns), t.part(2*column+1, 2*laneColumns)
	inLeft, inRight, brief := left.commonest() == stage, right.commonest() == stage, left.has(stage) || right.has(stage)
	switch {
	case stage == protocol.Unscored && (inLeft || inRight):
		return gapMark
	case inLeft && inRight:
		return '█'
	case inLeft:
		return '▌'
	case inRight:
		return '▐'
	case brief && stage == stageWake:
		return briefWakeMark
	case brief && stage == protocol.Unscored:
		return briefGapMark
	}
	return ' '
}

func timeAxis(t timeline) (rule, labels string) {
	line := slices.Repeat([]rune{'─'}, laneColumns)
	for _, mark := range t.ticks(mostTicks) {
		column := int(mark.At * laneColumns)
		if gap := laneIndent + column - len(mark.Label)/2 - len(labels); gap > 0 {
			line[column] = '┬'
			labels += strings.Repeat(" ", gap) + mark.Label
		}
	}
	for i := range t {
		if t.jumpsAt(i) {
			line[i*laneColumns/len(t)] = jumpMark
		}
	}
	return strings.Repeat(" ", laneIndent) + string(line), labels
}

// markKey explains those marks that were drawn.
func markKey(drawn string) string {
	var parts []string
	for _, entry := range []struct {
		mark    rune
		meaning string
	}{{briefWakeMark, "briefly awake"}, {gapMark, "unscored"}, {briefGapMark, "briefly unscored"}, {jumpMark, "time left out"}} {
		if strings.ContainsRune(drawn, entry.mark) {
			parts = append(parts, string(entry.mark)+" "+entry.meaning)
		}
	}
	return strings.Join(parts, "   ")
}
