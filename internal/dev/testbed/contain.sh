#!/bin/bash
# Runs a command, as root, where the daemons of Slurm or of a Kubernetes node cannot touch the machine:
# in its own network (without a route out), mounts, process ids, host name and control groups.
# Use it as `go test -exec`.
set -euo pipefail

if [ "${TESTBED_CONTAINED:-}" = entering ]; then
  # The control groups, as seen from our own.
  hierarchies=$(findmnt -rn -t cgroup,cgroup2 -o TARGET,FSTYPE,FS-OPTIONS)
  mount -t tmpfs tmpfs /sys/fs/cgroup
  while read -r target type options; do
    mkdir -p "$target"
    mount -t "$type" -o "$options" "$type" "$target"
  done <<<"$hierarchies"

  for folder in /run /var/lib /var/log; do mount -t tmpfs tmpfs "$folder"; done

  # The kubelet sets three values of the kernel. It gets plain files that already hold them.
  mount --bind /proc/sys/net /proc/sys/net
  mount --rbind /proc/sys /proc/sys
  mount -o remount,bind,ro /proc/sys
  for setting in vm/overcommit_memory=1 kernel/panic=10 kernel/panic_on_oops=1; do
    name=${setting%=*}
    echo "${setting#*=}" >"/run/${name#*/}"
    mount --bind "/run/${name#*/}" "/proc/sys/$name"
  done

  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, the C library resolves no IPv4 name
  hostname localhost
  # This shell stays as process 1, which must reap what the daemons leave.
  TESTBED_CONTAINED=yes "$@"
  exit
fi

groups=()
remove_groups() { find "${groups[@]}" -depth -type d -delete; }
while read -r target type options; do
  own=$(awk -F: -v type="$type" -v options=",$options," \
    '(type == "cgroup2" && $2 == "") || (type == "cgroup" && $2 != "" && index(options, "," $2 ",")) { print $3 }' /proc/self/cgroup)
  group=$target${own%/}/mesosweep-test-$$
  mkdir "$group"
  groups+=("$group")
  trap remove_groups EXIT
  if [[ ,$options, == *,cpuset,* ]]; then # such a group starts without any core
    for file in cpuset.cpus cpuset.mems; do cat "$group/../$file" >"$group/$file"; done
  fi
done < <(findmnt -rn -t cgroup,cgroup2 -o TARGET,FSTYPE,FS-OPTIONS)

(
  for group in "${groups[@]}"; do echo "$BASHPID" >"$group/cgroup.procs"; done
  TESTBED_CONTAINED=entering exec unshare --net --mount --uts --ipc --cgroup --pid --fork --kill-child --mount-proc "$0" "$@"
)
