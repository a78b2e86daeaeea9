#include "server/store/lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

enum { WRITING_BYTE, DAEMON_BYTE };

static struct flock one_byte(short type, int byte) {
    return (struct flock){.l_type = type, .l_start = byte, .l_len = 1};
}

static bool set_lock(int file, int command, struct flock lock) {
    return fcntl(file, command, &lock) == 0;
}

// Older versions know only flock, so that is held too. But NFS and SMB turn it into a lock on every
// byte, which would shut out SQLite. Where it shows as one, the single byte has to do.
bool lock_as_daemon(int file) {
    struct flock found = one_byte(F_WRLCK, DAEMON_BYTE);
    if (flock(file, LOCK_EX | LOCK_NB) != 0 || fcntl(file, F_GETLK, &found) != 0)
        return false;
    if (found.l_type != F_UNLCK)
        flock(file, LOCK_UN);
    return set_lock(file, F_OFD_SETLK, one_byte(F_WRLCK, DAEMON_BYTE));
}

bool lock_writing(int file, bool wait) {
    return set_lock(file, wait ? F_OFD_SETLKW : F_OFD_SETLK, one_byte(F_WRLCK, WRITING_BYTE));
}

void unlock_writing(int file) {
    set_lock(file, F_OFD_SETLK, one_byte(F_UNLCK, WRITING_BYTE));
}
