// What this machine, or the container in it, has to offer.
#pragma once

// That this process may run on, and has the time of.
int machine_cores(void);

// The least of the physical memory and the limits of this process's control groups.
double machine_megabytes(void);

// The processes and threads that it may have; may be infinite.
double machine_tasks(void);

// The soft limit on one of this process's resources, such as RLIMIT_NOFILE; may be infinite.
double own_limit(int resource);

// What ulimit -v and -d let this process map beyond what it has; may be infinite.
double own_spare_bytes(void);

// A line of /proc/self/status, such as "VmRSS", in bytes; 0 if it cannot be read.
double own_memory(const char *name);
