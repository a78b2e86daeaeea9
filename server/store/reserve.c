#include "server/store/reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { LOG_INDEX_BYTES = 64 << 10 };

int64_t free_bytes(int file) {
    struct statvfs disk;
    if (fstatvfs(file, &disk) != 0 || disk.f_blocks == 0) // it does not say
        return INT64_MAX;
    return (int64_t)(disk.f_bavail * disk.f_frsize);
}

bool reserve_room(int file, int64_t bytes) {
    struct stat status;
    if (fstat(file, &status) != 0 || status.st_size >= bytes)
        return true;
    int64_t growth = bytes - status.st_size;
    if (fallocate(file, FALLOC_FL_KEEP_SIZE, status.st_size, growth) == 0)
        return true;
    if (errno == ENOSPC || errno == EDQUOT)
        return false;
    return free_bytes(file) >= growth + RESERVE_BYTES; // NFS and others cannot allocate ahead
}

typedef struct {
    char text[PATH_MAX];
} Path;

static Path parking_of(const char *database) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s-reserve", database);
    return path;
}

void reserve_park(const char *database) {
    int file = open(parking_of(database).text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    posix_fallocate(file, 0, RESERVE_BYTES + LOG_INDEX_BYTES);
    close(file);
}

void reserve_unpark(const char *database) {
    unlink(parking_of(database).text);
}
