package galeatest

import (
	"encoding/binary"
	"math"

	"skill/internal/acquire/openbci/openbcitest"
)

// Battery is the emulator's charge, in percent.
const Battery = 83

const bootMicroseconds = 5e6

// PPG is the red (0) or infrared (1) light at a conversion: a pulse of 72 a minute.
func PPG(channel int, conversion int64) float64 {
	return math.Round(float64(90000+40000*channel) * (1 + 0.01*math.Sin(2*math.Pi*1.2*float64(conversion)/250)))
}

// Gyro is the turn about an axis at a conversion, in degrees a second.
func Gyro(axis int, conversion int64) float64 {
	return float64(axis-1) + 0.5*math.Sin(float64(conversion)/40)
}

// AppendRecord appends a conversion's 114 bytes, at the default gains or else at a gain of 1.
// The other sensors are filled in only where the counter is a multiple of 5.
func AppendRecord(to []byte, n int64, defaultGains bool) []byte {
	record := make([]byte, 5, 114)
	record[0] = byte(n)
	for channel := range 24 {
		gain := 12.0
		if !defaultGains {
			gain = 1
		} else if channel < 8 || channel >= 18 && channel < 22 {
			gain = 4
		}
		record = openbcitest.AppendCount(record, openbcitest.Microvolts(channel, n), openbcitest.ADS1299Step/gain)
	}
	record = record[:114]
	le := binary.LittleEndian
	le.PutUint64(record[88:], uint64(bootMicroseconds+4000*n))
	if record[0]%5 == 0 {
		le.PutUint32(record[1:], math.Float32bits(1.2)) // skin conductance, in volts
		record[77] = Battery
		le.PutUint16(record[78:], 3350) // 33.5 °C
		le.PutUint32(record[80:], uint32(PPG(0, n)))
		le.PutUint32(record[84:], uint32(PPG(1, n)))
		for axis := range 3 {
			le.PutUint16(record[96+2*axis:], uint16(int16(math.Round(openbcitest.Accel(axis, n)*65535/8))))
			le.PutUint16(record[102+2*axis:], uint16(int16(math.Round(Gyro(axis, n)*65535/1000))))
		}
	}
	return append(to, record...)
}
