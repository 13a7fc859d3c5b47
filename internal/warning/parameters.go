package warning

// Warnings about parameters and settings.
const (
	IgnoredSetting  Code = "ignored-setting"  // a flag, a variable or a key has no effect
	IgnoredRow      Code = "ignored-row"      // the last rows of a points file are a spreadsheet's totals
	ClippedStimulus Code = "clipped-stimulus" // a stimulus takes a rate or a noise amplitude below 0
)
