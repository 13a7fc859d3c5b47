package warning

// Warnings about how a recording was read.
const (
	RecordingArraysUnused      Code = "recording-arrays-unused"      // an archive has arrays that cannot be columns
	RecordingRowsUnused        Code = "recording-rows-unused"        // some rows belong to no population of the model
	RecordingPopulationMissing Code = "recording-population-missing" // a population of the model was not recorded
	RecordingCutShort          Code = "recording-cut-short"          // a file ends in the middle of a row
	RecordingPadding           Code = "recording-padding"            // zeros in rows of spike times were not counted
	RecordingTracesCut         Code = "recording-traces-cut"         // the populations' rate traces were cut to the time that they share
	RecordingTimePrecision     Code = "recording-time-precision"     // late spike times have fewer decimals than early ones
	RecordingSilentNeurons     Code = "recording-silent-neurons"     // most of the neurons that are said to be recorded never fired
	RecordingSizeAssumed       Code = "recording-size-assumed"       // the size of the network was not given, and is that of the recording
	RecordingTimeGrid          Code = "recording-time-grid"          // spike times lie on a grid that does not divide the bin
	RecordingBinChanged        Code = "recording-bin-changed"        // the times of the recording do not allow the bin that was asked for
)
