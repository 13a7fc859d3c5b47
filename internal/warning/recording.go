package warning

// Warnings about how a recording was read.
const (
	RecordingPooled            Code = "recording-pooled"             // the spikes of several populations were added up
	RecordingFilesOverlap      Code = "recording-files-overlap"      // files have the same neurons at the same time, as trials would
	RecordingRepeats           Code = "recording-repeats"            // one file seems to hold its spikes twice, or several runs
	RecordingColumnIgnored     Code = "recording-column-ignored"     // a column has a name that says nothing of its role
	RecordingArraysUnused      Code = "recording-arrays-unused"      // an archive has arrays that cannot be columns
	RecordingRowsUnused        Code = "recording-rows-unused"        // some rows belong to no population of the model
	RecordingPopulationMissing Code = "recording-population-missing" // a population of the model was not recorded
	RecordingCutShort          Code = "recording-cut-short"          // a file ends in the middle of a row
	RecordingPadding           Code = "recording-padding"            // zeros in rows of spike times were not counted
	RecordingTrialsAligned     Code = "recording-trials-aligned"     // the start of each trial was taken from its spikes
	RecordingTracesCut         Code = "recording-traces-cut"         // rate traces were cut to the shortest
	RecordingTimePrecision     Code = "recording-time-precision"     // late spike times have too few digits for the bin
	RecordingExtraNeurons      Code = "recording-extra-neurons"      // more neurons fired than the population is said to have
	RecordingSilentNeurons     Code = "recording-silent-neurons"     // some neurons never fired, and may not have been recorded
	RecordingSizeAssumed       Code = "recording-size-assumed"       // the size of the network was not given
	RecordingTimeGrid          Code = "recording-time-grid"          // spike times lie on a grid that does not divide the bin
	RecordingImplausibleRate   Code = "recording-implausible-rate"   // the mean rate suggests a wrong unit of time or size
	RecordingGap               Code = "recording-gap"                // a long stretch has no spikes, and may not have been recorded
	RecordingTracesUnused      Code = "recording-traces-unused"      // only the first of an array's traces was used
	RecordingBinChanged        Code = "recording-bin-changed"        // a rate trace could not be given the bin that was asked for
)
