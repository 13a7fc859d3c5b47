package warning

// The causes of doubt about how a user's recording was read.
const (
	// RecordingPooled means that the spikes of several populations were added up.
	RecordingPooled Code = "recording-pooled"
	// RecordingFilesOverlap means that files have the same neurons at the same time, as trials would.
	RecordingFilesOverlap Code = "recording-files-overlap"
	// RecordingRepeats means that one file seems to hold its spikes twice, or several runs.
	RecordingRepeats Code = "recording-repeats"
	// RecordingColumnIgnored means that a column has a name that says nothing of its role.
	RecordingColumnIgnored Code = "recording-column-ignored"
	// RecordingArraysUnused means that an archive has arrays that cannot be columns.
	RecordingArraysUnused Code = "recording-arrays-unused"
	// RecordingRowsUnused means that some rows belong to no population of the model.
	RecordingRowsUnused Code = "recording-rows-unused"
	// RecordingPopulationMissing means that a population of the model was not recorded.
	RecordingPopulationMissing Code = "recording-population-missing"
	// RecordingCutShort means that a file ends in the middle of a row.
	RecordingCutShort Code = "recording-cut-short"
	// RecordingPadding means that zeros in rows of spike times were not counted.
	RecordingPadding Code = "recording-padding"
	// RecordingTrialsAligned means that the start of each trial was taken from its spikes.
	RecordingTrialsAligned Code = "recording-trials-aligned"
	// RecordingTracesCut means that rate traces were cut to the shortest.
	RecordingTracesCut Code = "recording-traces-cut"
	// RecordingTimePrecision means that late spike times have too few digits for the bin.
	RecordingTimePrecision Code = "recording-time-precision"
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
