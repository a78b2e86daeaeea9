// Preloaded, it makes this machine look like another: 16 cores, locks as on NFS, and the files
// under $PRETEND_ROOT in place of the real ones. It notes there when a thread is placed on a core.
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

enum { CORES = 16 };

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

FILE *fopen(const char *path, const char *mode) {
    char other[PATH_MAX];
    snprintf(other, sizeof other, "%s%s", getenv("PRETEND_ROOT"), path);
    return REAL(fopen)(access(other, F_OK) == 0 ? other : path, mode);
}

// As flock(2) describes under "NFS details".
int flock(int file, int operation) {
    struct flock whole = {.l_type = operation & LOCK_UN ? F_UNLCK : F_WRLCK};
    return fcntl(file, operation & LOCK_NB ? F_OFD_SETLK : F_OFD_SETLKW, &whole);
}

int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *cores) {
    CPU_ZERO_S(size, cores);
    for (int i = 0; i < CORES; i++)
        CPU_SET_S(i, size, cores);
    return 0;
}

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t size, const cpu_set_t *cores) {
    FILE *note = fopen("/placed-threads", "r+e");
    if (note) {
        fputs("yes", note);
        fclose(note);
    }
    return 0;
}
