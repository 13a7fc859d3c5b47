#!/bin/bash
# Runs one campaign under Slurm, with no service but a shared file system. See docs/guides/slurm.md.
#
#   sbatch examples/sweep.sbatch --name size --n 1e3:1e5:log5
#
# The arguments go to `starter sweep`. Task 0 of the array is the starter, and the others are workers.
#
#SBATCH --job-name=mesosweep
#SBATCH --array=0-4
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=mesosweep-%A-%a.log

# Every node must see this folder. It holds the store, and tells the workers where the starter is.
data=${MESOSWEEP_DATA_DIR:-$PWD/mesosweep-data}

# Shortly before the time limit the program stores its checkpoints, and the task queues up again.
trap 'out_of_time=yes; kill -TERM $!' USR1
# After scancel, Slurm has signalled the program too. Waiting leaves it time for its checkpoints.
trap : TERM

if [ "$SLURM_ARRAY_TASK_ID" = 0 ]; then
  starter sweep --data-dir "$data" --serve :0 --database-dir "${TMPDIR:-/tmp}" "$@" &
else
  worker --join "$data" &
fi
while wait $!; status=$?; kill -0 $! 2>/dev/null; do :; done

# With these statuses the campaign is done, or was refused. After any other, such as that of a starter
# that was preempted, it goes on when a starter returns.
if [[ $SLURM_ARRAY_TASK_ID = 0 && $status = [023] ]]; then
  # Workers that are running leave by themselves, and those that have not started are not needed.
  scancel --state=PENDING "$SLURM_ARRAY_JOB_ID"
elif [ -n "$out_of_time" ]; then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
