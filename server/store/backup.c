#include "server/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

// One step is one snapshot, and holds up no writer.
static bool copy_pages(const char *path, const char *draft, Fault *fault) {
    sqlite3 *source = NULL, *copy = NULL;
    sqlite3_stmt *check = NULL;
    int status = sqlite3_open_v2(path, &source, SQLITE_OPEN_READONLY, NULL);
    status = status ? status : sqlite3_busy_timeout(source, 10000);
    status = status ? status : sqlite3_open_v2(draft, &copy, SQLITE_OPEN_READWRITE, NULL);
    sqlite3_backup *backup = status ? NULL : sqlite3_backup_init(copy, "main", source, "main");
    if (!status)
        status = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(copy);
    sqlite3_backup_finish(backup);
    if (status == SQLITE_DONE)
        status = sqlite3_prepare_v2(copy, "PRAGMA quick_check(1)", -1, &check, NULL);
    if (!status && (sqlite3_step(check) != SQLITE_ROW ||
                    strcmp((const char *)sqlite3_column_text(check, 0), "ok") != 0))
        status = SQLITE_CORRUPT;
    sqlite3_finalize(check);
    sqlite3_close(copy);
    sqlite3_close(source);
    return !status || FAIL(fault, FAULT_UNAVAILABLE, "", "No backup of %s was made: %s.", path,
                           status == SQLITE_CORRUPT ? "it is damaged" : sqlite3_errstr(status));
}

// A new name survives a power cut only once its folder is synced.
static bool sync_folder_of(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno == EACCES; // a drop box, which may be written but not read
    bool synced = fsync(folder) == 0 || errno == EINVAL; // some file systems have no such thing
    close(folder);
    return synced;
}

// Under another name until it is whole and checked.
bool database_backup(const char *path, const char *destination, Fault *fault) {
    char draft[4200];
    snprintf(draft, sizeof draft, "%s.%d.part", destination, (int)getpid());
    if (access(destination, F_OK) == 0)
        return FAIL(fault, FAULT_CONFLICT, "",
                    "%s exists, and is left as it is. Choose another name for the backup.",
                    destination);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return FAIL(fault, FAULT_UNAVAILABLE, "", "Cannot write %s: %s.", destination,
                    strerror(errno));
    bool ok =
        copy_pages(path, draft, fault) &&
        ((fsync(file) == 0 && rename(draft, destination) == 0 && sync_folder_of(destination)) ||
         FAIL(fault, FAULT_UNAVAILABLE, "", "Cannot write %s: %s.", destination, strerror(errno)));
    close(file);
    if (!ok)
        unlink(draft);
    return ok;
}
