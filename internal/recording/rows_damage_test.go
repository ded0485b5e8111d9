package recording_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"skill/internal/recording/reading"
)

// Any outcome will do but a crash, or blocks that break their contract.
func TestDamagedTablesAreReadOrRefused(t *testing.T) {
	const copies = 40
	random := rand.New(rand.NewPCG(1, 2))
	scraps := []string{"", "", ",", "\t", "\n", ";", " ", `"`, "-", "%", "0", "9", "nan", "1e300", "-1e18", "1772397015", "1:02:03", "\x00", ",,,,,,,,"}
	for _, clean := range []string{
		guiV4(20), guiV5Daisy(3), sdRows(20, 8, 2) + sdFooter, convertedSD(4), museLabTable(12), museLabLog(12), string(museCSV(5)),
		brainFlowFile(20, 8, 256, byteCounter), brainFlowFile(4, 15, 200, byteCounter), brainFlowFile(3, 9, 52, byteCounter),
		"timestamps,X,Y,Z\n1,0.1,0,1\n1.02,0,0.1,1\n", "1 2\n3 5\n4 1\n7 1\n",
		"time,Cz,AccX,AccY,AccZ,event,note\n0,1,0,0.1,1,0,\n0.004,2,0,0.1,1,3,a\n0.008,1,0,0.1,1,3,\n0.012,5,0,0.1,1,0,\n",
	} {
		read := 0
		for range copies {
			file := clean
			for range 1 + random.IntN(3) {
				from := random.IntN(len(file) + 1)
				to := min(len(file), from+random.IntN(1<<random.IntN(9)))
				file = file[:from] + scraps[random.IntN(len(scraps))] + file[to:]
			}
			if _, err := readText(t, file, reading.Options{Rate: 250 * float64(random.IntN(2))}); err == nil {
				read++
			}
		}
		if name, _, _ := strings.Cut(clean, "\n"); read == 0 {
			t.Errorf("no damaged copy of %.40q was read, so none tests the blocks", name)
		}
	}
}
