package warning

// Warnings about parameters and settings.
const (
	UnusualUnit      Code = "unusual-unit"      // a number without a unit looks meant in another unit
	AssumedValue     Code = "assumed-value"     // something was left out, and a default stands in for it
	DecimalComma     Code = "decimal-comma"     // a value such as 2,5 in a file is read as a list of two
	IgnoredSetting   Code = "ignored-setting"   // a flag, a variable or a key has no effect
	IgnoredRow       Code = "ignored-row"       // a row of a points file is a spreadsheet's total
	RangeOrder       Code = "range-order"       // a range has one value, as if written FROM:STEP:TO
	MissingRest      Code = "missing-rest"      // the potentials look absolute, but no resting potential is given
	MixedPotentials  Code = "mixed-potentials"  // beside a resting potential, a value seems to count from the wrong zero
	ClippedStimulus  Code = "clipped-stimulus"  // a stimulus takes a rate or a noise amplitude below 0
	SecondProjection Code = "second-projection" // two projections have the same name, and both are kept
)
