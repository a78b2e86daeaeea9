// What is particular to Slurm. The daemon talks to a worker on a node through srun's standard
// input and output.
#pragma once

#include "server/jobs/executor.h"

// Asks Slurm for the nodes' memory. With no answer, the last one stands.
void cluster_survey(Cluster *cluster, int interrupt);

// The lesser of the administrator's limit and what the largest node can give. INFINITY while
// neither is known.
MemoryLimit cluster_memory_limit(const Cluster *cluster);

// Starts srun on the channel, and sets the executor's `pid` and `complaints`. Returns 0 or an
// errno.
int cluster_spawn(Executor *executor, int channel, char **environment);

// Ends the Slurm job, queued or running, and waits for srun. With `gently` the worker first gets
// a moment to leave by itself, so that Slurm does not record the job as cancelled.
void cluster_end(const Executor *executor, bool gently);

// Why srun ended before the job did, with its own words. Returns whether its node was lost.
bool cluster_explain(const Executor *executor, Fault *fault);

// Waits in Slurm's queue, until there is something to read from the worker or from `interrupt`.
// False if Slurm reports the node lost before that: srun itself would then wait for ever.
bool cluster_await(const Executor *executor, int interrupt, Fault *fault);

// For the worker: if Slurm started it without binding it to its cores, it binds itself.
void cluster_keep_to_cores(void);
