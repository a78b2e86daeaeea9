// The limits that a container or a systemd unit puts on this process, by control groups of version
// 1 or 2. Each is infinite if there is none.
#pragma once

double cgroup_bytes(void);

// The cores' worth of time, which need not be whole.
double cgroup_cores(void);

// Processes and threads together.
double cgroup_tasks(void);
