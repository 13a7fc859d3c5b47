package warning

// Warnings about a command, the store or the machine.
const (
	CampaignDelayed  Code = "campaign-delayed"   // a service or a worker keeps the campaign waiting
	OtherTaskQueue   Code = "other-task-queue"   // the campaign already runs on another queue
	StillRunning     Code = "still-running"      // a revision may run where this command does not see it
	NewRevision      Code = "new-revision"       // the campaign was begun with other numerics
	StatusUnknown    Code = "status-unknown"     // Temporal cannot be asked what is running
	DamagedCampaign  Code = "damaged-campaign"   // a stored campaign cannot be read
	DamagedObject    Code = "damaged-object"     // a stored object is truncated or altered
	TooLittleMemory  Code = "too-little-memory"  // a run would not fit this machine
	NothingToCompute Code = "nothing-to-compute" // no point is done that could be computed again
)
