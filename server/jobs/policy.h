// What the scheduler's policy allows one job.
#pragma once

#include "server/jobs/scheduler.h"

// The most memory that a job of this size (a Cost's `small`) can get, here or on the cluster. It
// takes no lock. The bytes are INFINITY while neither Slurm nor --memory-limit has set a limit.
MemoryLimit job_memory_limit(const Scheduler *scheduler, bool small);

// Did a local job run out of memory that the cluster has? Then it is made a large one, and its
// runner should give it back to the queue.
struct Runner;
bool moves_to_cluster(struct Runner *runner, const Fault *failure);
