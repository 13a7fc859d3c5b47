package warning

// The causes of doubt about how a user's recording was read.
const (
	// RecordingPooled means that the spikes of several trials or populations were added up.
	RecordingPooled Code = "recording-pooled"
	// RecordingExtraNeurons means that more neurons fired than the population is said to have.
	RecordingExtraNeurons Code = "recording-extra-neurons"
	// RecordingSilentNeurons means that some neurons never fired, and may not have been recorded.
	RecordingSilentNeurons Code = "recording-silent-neurons"
	// RecordingSizeAssumed means that the size of the network was not given.
	RecordingSizeAssumed Code = "recording-size-assumed"
	// RecordingTimeGrid means that spike times lie on a grid that does not divide the bin.
	RecordingTimeGrid Code = "recording-time-grid"
	// RecordingImplausibleRate means that the mean rate suggests a wrong unit of time or size.
	RecordingImplausibleRate Code = "recording-implausible-rate"
	// RecordingGap means that a long stretch has no spikes, and may not have been recorded.
	RecordingGap Code = "recording-gap"
	// RecordingTracesUnused means that only the first of an array's traces was used.
	RecordingTracesUnused Code = "recording-traces-unused"
	// RecordingBinChanged means that a rate trace could not be given the bin that was asked for.
	RecordingBinChanged Code = "recording-bin-changed"
)
