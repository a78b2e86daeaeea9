// How much memory the nodes of a Slurm cluster have, by sinfo.
#pragma once

// That of the largest node in the partition that srun would take with these further words, which
// may be NULL. It is 0 if Slurm does not tell within a few seconds, or before the descriptor
// `interrupt` turns readable.
double largest_node_megabytes(const char *srun_options, int interrupt);
