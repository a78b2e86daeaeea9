// What this machine, or the container in it, has to offer.
#pragma once

int machine_cores(void);

// The least of the physical memory and the limits of this process's control groups.
double machine_megabytes(void);

// A line of /proc/self/status, such as "VmRSS", in bytes; 0 if it cannot be read.
double own_memory(const char *name);
