package catalog

// The metrics, in the order of the table.
const (
	Focus ID = iota
	Relaxation
	Engagement
	Meditation
	CognitiveLoad
	Drowsiness
	Mood

	RelDelta
	RelTheta
	RelAlpha
	RelBeta
	RelGamma
	RelHighGamma
	AbsDelta
	AbsTheta
	AbsAlpha
	AbsBeta
	AbsGamma
	AbsHighGamma

	TAR
	BAR
	DTR
	TBR
	APF
	SEF95
	SpectralCentroid
	PSE
	BPS
	SNR
	MuSuppression

	FAA
	Laterality
	Coherence
	PAC

	HjorthActivity
	HjorthMobility
	HjorthComplexity
	HiguchiFD
	DFA
	PermutationEntropy
	SampleEntropy
	LempelZiv

	ConsciousnessLZC
	Wakefulness
	Integration

	BlinkCount
	BlinkRate
	JawClenchCount
	JawClenchRate

	HR
	RMSSD
	SDNN
	PNN50
	LFHF
	HRVCoherence
	RespiratoryRate
	SpO2
	PerfusionIndex
	StressIndex

	HeadPitch
	HeadRoll
	Stillness
	NodCount
	ShakeCount

	StateFlow
	StateFatigue
	StateAnxiety
	StatePeakAlert
	StateRecovery
	StateCreative
	StateWithdrawal

	ContactQuality
	GoodChannels
	InterpolatedPercent
	BlankPercent

	// Count is the number of metrics.
	Count
)
