package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"skill/internal/sleep"
)

// cycleStages is the course of a cycle, which ends in an awakening.
var cycleStages = [...]sleep.Stage{sleep.N1, sleep.N2, sleep.N3, sleep.N2, sleep.REM, sleep.Wake}

// cycleMinutes has a row for each cycle: N3 gives way to REM as the night goes on.
var cycleMinutes = [...][len(cycleStages)]float64{
	{6, 18, 40, 12, 10, 1},
	{3, 28, 28, 16, 19, 1.5},
	{3, 34, 14, 18, 23, 2},
	{4, 40, 5, 17, 27, 2},
	{4, 36, 0, 16, 30, 8},
}

const (
	minutesToFallAsleep = 15
	boutVariation       = 0.2
)

// NightHypnogram gives the true stage of each 30 s of the night that a seed
// makes. It lasts about 8 hours, and starts and ends awake.
func NightHypnogram(seed uint64) []sleep.Stage {
	rng := rand.New(rand.NewPCG(seed, 1))
	bout := func(stage sleep.Stage, minutes float64) []sleep.Stage {
		epochs := minutes / sleep.EpochDuration.Minutes() * between(rng, 1-boutVariation, 1+boutVariation)
		return slices.Repeat([]sleep.Stage{stage}, int(math.Round(epochs)))
	}
	hypnogram := bout(sleep.Wake, minutesToFallAsleep)
	for _, cycle := range cycleMinutes {
		for i, minutes := range cycle {
			hypnogram = append(hypnogram, bout(cycleStages[i], minutes)...)
		}
	}
	return hypnogram
}

// stageProfiles gives the forehead against the ears about the spectrum that each stage has at Fpz-Cz in Sleep-EDF.
var stageProfiles = [sleep.StageCount]profile{
	sleep.Wake: {
		thetaMicrovolts: 1.8, alphaMicrovolts: 6, betaMicrovolts: 2.2,
		slowMicrovolts: 16, deltaMicrovolts: 3, mixedMicrovolts: 2, muscleMicrovolts: 6,
		glancesPerMinute: 14, blinksPerMinute: 2, clenchesPerMinute: 0.3, gesturesPerMinute: 0.6,
		beatsPerMinute: 66, breathsPerMinute: 14, breathSwing: 0.04,
	},
	sleep.N1: {
		thetaMicrovolts: 2, alphaMicrovolts: 2.5, betaMicrovolts: 1.5,
		slowMicrovolts: 9, deltaMicrovolts: 4, mixedMicrovolts: 4, fastMicrovolts: 1.5, muscleMicrovolts: 2,
		glancesPerMinute: 1, stillness: 0.7,
		beatsPerMinute: 60, breathsPerMinute: 13.5, breathSwing: 0.045,
	},
	sleep.N2: {
		thetaMicrovolts: 2, alphaMicrovolts: 1.5, betaMicrovolts: 0.7,
		slowMicrovolts: 9, deltaMicrovolts: 10, mixedMicrovolts: 5, fastMicrovolts: 1, muscleMicrovolts: 0.7,
		spindlesPerMinute: 4, kComplexesPerMinute: 1.5, stillness: 0.9,
		beatsPerMinute: 56, breathsPerMinute: 13, breathSwing: 0.055,
	},
	sleep.N3: {
		thetaMicrovolts: 2, alphaMicrovolts: 1.5, betaMicrovolts: 0.3,
		slowMicrovolts: 32, deltaMicrovolts: 16, mixedMicrovolts: 5,
		spindlesPerMinute: 1.5, stillness: 0.95,
		beatsPerMinute: 54, breathsPerMinute: 12.5, breathSwing: 0.065,
	},
	sleep.REM: {
		thetaMicrovolts: 2.5, alphaMicrovolts: 1, betaMicrovolts: 0.7,
		slowMicrovolts: 8, deltaMicrovolts: 5, mixedMicrovolts: 4,
		glancesPerMinute: 8, stillness: 0.95,
		beatsPerMinute: 63, breathsPerMinute: 16, breathSwing: 0.025,
	},
}

// nightMind follows a hypnogram, and then stays in its last stage.
type nightMind struct {
	hypnogram []sleep.Stage
	ticks     int
	stage     sleep.Stage
	profile   profile
}

func newNightMind(seed uint64) *nightMind {
	hypnogram := NightHypnogram(seed)
	return &nightMind{hypnogram: hypnogram, stage: hypnogram[0], profile: stageProfiles[hypnogram[0]]}
}

func (m *nightMind) now() (string, *profile) { return m.stage.String(), &m.profile }

func (m *nightMind) advance() (changed bool) {
	const ticksPerEpoch = int(sleep.EpochDuration / tick)
	before := m.stage
	m.stage = m.hypnogram[min(m.ticks/ticksPerEpoch, len(m.hypnogram)-1)]
	m.ticks++
	m.profile.glide(&stageProfiles[m.stage], tick.Seconds())
	return m.stage != before
}
