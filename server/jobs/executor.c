#include "server/jobs/executor.h"

#include "core/base/clock.h"
#include "server/jobs/frame.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

// A worker is one core. Libraries read these as they load, which is why workers are not just
// forked. Huge pages save most of the time that a large factor spends in page faults.
static const char *const WORKER_SETTINGS[] = {"OMP_THREAD_LIMIT=1", "OMP_NUM_THREADS=1",
                                              "OPENBLAS_NUM_THREADS=1",
                                              "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"};

static char **worker_environment(Pool *pool) {
    int count = 0, settings = COUNT_OF(WORKER_SETTINGS);
    while (environ[count])
        count++;
    char **merged = NEW(pool, char *, settings + count + 1);
    if (merged) { // the first of two settings counts
        memcpy(merged, WORKER_SETTINGS, sizeof WORKER_SETTINGS);
        memcpy(merged + settings, environ, (size_t)count * sizeof *merged);
    }
    return merged;
}

// In a process group of its own, so that Ctrl-C reaches the daemon alone.
static int spawn_worker(pid_t *pid, int channel, double megabytes, char **environment) {
    char limit[32], *arguments[] = {"biharmd", "worker", limit, NULL};
    snprintf(limit, sizeof limit, "%.0f", megabytes);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, channel, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, channel, STDOUT_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    int error = posix_spawn(pid, "/proc/self/exe", &actions, &attributes, arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

bool executor_start(Executor *executor, Fault *fault) {
    if (executor->pid != 0)
        return true;
    SCOPED Pool scratch = {0};
    char **environment = worker_environment(&scratch);
    int ends[2], error = ENOMEM;
    if (environment && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        error = errno;
    } else if (environment) {
        error = spawn_worker(&executor->pid, ends[1], executor->limits.megabytes, environment);
        executor->channel = ends[0];
        fcntl(ends[0], F_SETFL, O_NONBLOCK);
        close(ends[1]);
        if (error != 0)
            close(ends[0]);
    }
    executor->pid = error == 0 ? executor->pid : 0;
    return error == 0 ||
           FAIL(fault, FAULT_UNAVAILABLE, "", "No worker process could be started: %s. Try again.",
                strerror(error));
}

// Returns how the process ended, as waitpid tells it.
static int end_process(Executor *executor) {
    int status = 0;
    if (executor->pid != 0) {
        kill(executor->pid, SIGKILL);
        waitpid(executor->pid, &status, 0);
        close(executor->channel);
        executor->pid = 0;
    }
    return status;
}

void executor_stop(Executor *executor) {
    end_process(executor);
}

static Ending break_off(Executor *executor, Transfer transfer, Fault *fault) {
    int status = end_process(executor);
    if (transfer == INTERRUPTED)
        return STOPPED;
    if (transfer == TIMED_OUT)
        fault_set(fault, FAULT_LIMIT, "",
                  "The job ran past the time limit of %g s. Take fewer unknowns, or raise "
                  "--time-limit.",
                  executor->limits.seconds);
    else
        fault_set(fault, FAULT_INTERNAL, "",
                  "The worker process died during this job (%s). If the machine ran out of memory, "
                  "take fewer unknowns; otherwise post it again, and report it if it recurs.",
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited");
    return FAILED;
}

// `heard` tells whether the worker said anything at all.
static Ending converse(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                       Text *result, bool *heard, Fault *fault) {
    Patience patience = {clock_seconds() + executor->limits.seconds, listener->interrupt};
    Transfer transfer = frame_send(executor->channel, FRAME_SPEC, spec, patience);
    while (transfer == TRANSFERRED) {
        SCOPED Pool frame = {0};
        FrameKind kind;
        Text payload;
        transfer = frame_receive(executor->channel, &frame, &kind, &payload, patience);
        if (transfer != TRANSFERRED)
            break;
        *heard = true;
        if (kind == FRAME_PROGRESS) {
            listener->progress(listener->context, payload.bytes);
        } else if (kind == FRAME_PREVIEW && listener->preview) {
            listener->preview(listener->context, payload);
        } else if (kind == FRAME_RECALL) {
            Text memo =
                listener->memos ? store_recall(listener->memos, payload.bytes, &frame) : (Text){0};
            transfer = frame_send(executor->channel, FRAME_MEMO, memo, patience);
        } else if (kind == FRAME_REMEMBER && listener->memos &&
                   strlen(payload.bytes) < payload.size) {
            store_remember(listener->memos, payload.bytes,
                           payload.bytes + strlen(payload.bytes) + 1);
        } else if (kind == FRAME_RESULT) {
            pool_adopt(pool, &frame);
            *result = payload;
            return SOLVED;
        } else if (kind == FRAME_FAULT && payload.size == sizeof *fault) {
            memcpy(fault, payload.bytes, sizeof *fault);
            return FAILED;
        } else if (kind == FRAME_FIELD &&
                   !listener->field_chunk(listener->context, payload, fault)) {
            end_process(executor);
            return FAILED;
        }
    }
    return break_off(executor, transfer, fault);
}

// A worker that died while idle is not the job's fault, so the job gets a second one.
Ending executor_run(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                    Text *result, Fault *fault) {
    for (int attempt = 1;; attempt++) {
        bool heard = false;
        if (!executor_start(executor, fault))
            return FAILED;
        Ending ending = converse(executor, spec, listener, pool, result, &heard, fault);
        if (ending != FAILED || heard || fault->kind != FAULT_INTERNAL || attempt == 2)
            return ending;
    }
}
