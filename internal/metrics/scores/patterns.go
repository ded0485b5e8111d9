package scores

import (
	"math"

	"skill/internal/metrics/catalog"
)

const (
	steadyPulseBPM   = 5
	elevatedPulseBPM = 90
	highStressIndex  = 200
)

// AddPatterns sets each state pattern to 1 or 0, or leaves it absent without
// its inputs. earlier holds the means of the minute before.
func AddPatterns(values *catalog.Values, earlier catalog.Values) {
	v := values.OrNaN
	set := func(id catalog.ID, holds bool, needs ...catalog.ID) {
		for _, need := range needs {
			if _, ok := values.Get(need); !ok {
				return
			}
		}
		values.Set(id, 0)
		if holds {
			values.Set(id, 1)
		}
	}
	focus, relaxation, engagement := v(catalog.Focus), v(catalog.Relaxation), v(catalog.Engagement)
	load, drowsiness := v(catalog.CognitiveLoad), v(catalog.Drowsiness)
	theta, alpha, beta := v(catalog.RelTheta), v(catalog.RelAlpha), v(catalog.RelBeta)
	// Both are false without a pulse, so that the heart can only veto flow and recovery.
	pulseUnsteady := math.Abs(v(catalog.HR)-earlier.OrNaN(catalog.HR)) > steadyPulseBPM
	hrvFalling := v(catalog.RMSSD) < earlier.OrNaN(catalog.RMSSD)
	aroused := v(catalog.HR) > elevatedPulseBPM && v(catalog.StressIndex) > highStressIndex

	set(catalog.StateFlow, focus > 0.75 && engagement > 0.7 && load >= 0.5 && load <= 0.7 && !pulseUnsteady, catalog.Focus)
	set(catalog.StateFatigue, focus < 0.4 && drowsiness > 0.6 && v(catalog.TBR) > 1.5 && theta > typicalTheta, catalog.Focus)
	set(catalog.StateAnxiety, relaxation < 0.3 && beta > typicalBeta && v(catalog.BAR) > 1.5 && aroused,
		catalog.Relaxation, catalog.HR, catalog.StressIndex)
	set(catalog.StatePeakAlert, focus > 0.8 && engagement > 0.7 && drowsiness < 0.2, catalog.Focus)
	set(catalog.StateRecovery, relaxation > 0.7 && alpha > max(theta, beta) && !hrvFalling, catalog.Relaxation)
	set(catalog.StateCreative, theta > typicalTheta && alpha > typicalAlpha && beta < typicalBeta && focus >= 0.3 && focus < 0.7,
		catalog.Focus)
	set(catalog.StateWithdrawal, v(catalog.FAA) < 0 && v(catalog.Mood) < 0.4 && engagement < 0.3, catalog.Mood)
}
