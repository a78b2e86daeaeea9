#include "server/jobs/executor.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool cluster_check(const Cluster *cluster, Fault *fault) {
    for (const char *folder = getenv("PATH"); folder && *folder;) {
        char path[4096];
        int length = (int)strcspn(folder, ":");
        snprintf(path, sizeof path, "%.*s/srun", length, folder);
        if (access(path, X_OK) == 0)
            return true;
        folder += length + (folder[length] == ':');
    }
    return FAIL(fault, FAULT_UNAVAILABLE, "",
                "There is no srun on the PATH. Install Slurm's client, or take --executor local.");
}
