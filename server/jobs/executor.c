#include "server/jobs/executor.h"

#include "core/base/clock.h"
#include "server/jobs/cluster.h"
#include "server/jobs/frame.h"
#include "server/log.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

// Without a heartbeat for so long, a worker counts as hung.
enum { SILENT_SECONDS = 20 };

// On a cluster. The first grant is enough for multigrid to fall back on the direct solver.
enum { LEAST_MEGABYTES = 500, GRANT_PER_ESTIMATE = 3, GRANT_GROWTH = 4, MAX_LOST_NODES = 3 };

// A worker is one core. Libraries read these as they load, which is why workers are not just
// forked. Huge pages save most of the time that a large factor spends in page faults.
static const char *const WORKER_SETTINGS[] = {"OMP_THREAD_LIMIT=1", "OMP_NUM_THREADS=1",
                                              "OPENBLAS_NUM_THREADS=1",
                                              "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"};

// Of two settings, getenv takes the first and srun the last. The daemon's options, which may be
// secret, have no business on a node.
static bool is_passed_on(const char *setting) {
    for (int i = 0; i < COUNT_OF(WORKER_SETTINGS); i++)
        if (strncmp(setting, WORKER_SETTINGS[i], strcspn(WORKER_SETTINGS[i], "=") + 1) == 0)
            return false;
    return strncmp(setting, "BIHARMD_", 8) != 0;
}

static char **worker_environment(Pool *pool) {
    int count = 0, settings = COUNT_OF(WORKER_SETTINGS);
    while (environ[count])
        count++;
    char **merged = NEW(pool, char *, settings + count + 1);
    if (!merged)
        return NULL;
    memcpy(merged, WORKER_SETTINGS, sizeof WORKER_SETTINGS);
    for (int i = 0; i < count; i++)
        if (is_passed_on(environ[i]))
            merged[settings++] = environ[i];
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
        error = executor->cluster ? cluster_spawn(executor, ends[1], environment)
                                  : spawn_worker(&executor->pid, ends[1],
                                                 executor->limits.megabytes, environment);
        executor->greeted = executor->node_lost = false;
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

// Leaves in `death` what to say if the process had ended by itself.
static void end_process(Executor *executor, bool gently, Fault *death) {
    if (executor->cluster) {
        cluster_end(executor, gently);
        executor->node_lost |= cluster_explain(executor, death);
        close(executor->complaints);
    } else {
        int status = 0;
        kill(executor->pid, SIGKILL);
        waitpid(executor->pid, &status, 0);
        fault_set(death, FAULT_INTERNAL, "",
                  "The worker process died during this job (%s). If the machine ran out of memory, "
                  "take fewer unknowns; otherwise post it again, and report it if it recurs.",
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited");
    }
    close(executor->channel);
    executor->pid = 0;
}

void executor_stop(Executor *executor) {
    if (executor->pid != 0)
        end_process(executor, true, &(Fault){0});
}

static Ending break_off(Executor *executor, Transfer transfer, Fault *fault) {
    end_process(executor, transfer == CHANNEL_CLOSED, fault);
    executor->node_lost = transfer == SILENT || (transfer == CHANNEL_CLOSED && executor->node_lost);
    if (transfer == TIMED_OUT)
        fault_set(fault, FAULT_LIMIT, "",
                  "The job ran past the time limit of %g s. Take fewer unknowns, or raise "
                  "--time-limit.",
                  executor->limits.seconds);
    else if (transfer == SILENT)
        fault_set(fault, FAULT_INTERNAL, "",
                  "The worker gave no sign of life for %d s and was ended: it was stopped, or %s. "
                  "Post the spec again.",
                  SILENT_SECONDS,
                  executor->cluster ? "its node is lost" : "the machine is short of memory");
    else if (transfer == GARBLED)
        fault_set(fault, FAULT_UNAVAILABLE, "", "The worker's output is not that of %s.%s",
                  frame_greeting().text,
                  executor->cluster ? " Check --slurm-program, and that nothing else prints to "
                                      "the job's standard output."
                                    : "");
    return transfer == INTERRUPTED ? STOPPED : FAILED;
}

// Another version's results would be cached as ours, and its frames misread.
static bool accept_greeting(Executor *executor, Text greeting, Fault *fault) {
    executor->greeted = strcmp(greeting.bytes, frame_greeting().text) == 0;
    if (executor->greeted)
        return true;
    end_process(executor, false, fault);
    return FAIL(fault, FAULT_UNAVAILABLE, "",
                "The node runs %.80s, but this server is %s. Install the same version on both, "
                "and restart the server.",
                greeting.bytes, frame_greeting().text);
}

static Patience patience_for_job(const Executor *executor, const Listener *listener) {
    return (Patience){clock_seconds() + executor->limits.seconds, listener->interrupt,
                      SILENT_SECONDS};
}

// `heard` tells whether the worker said anything about this job. Until it greets from a node, the
// job is in Slurm's queue, which may take any time.
static Ending converse(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                       Text *result, bool *heard, Fault *fault) {
    Patience patience = executor->cluster ? (Patience){INFINITY, listener->interrupt, 0}
                                          : patience_for_job(executor, listener);
    if (executor->cluster && !cluster_await(executor, listener->interrupt, fault)) {
        executor->node_lost = true;
        end_process(executor, false, &(Fault){0});
        return FAILED;
    }
    Transfer transfer = frame_send(executor->channel, FRAME_SPEC, spec, patience);
    while (transfer == TRANSFERRED) {
        SCOPED Pool frame = {0};
        FrameKind kind;
        Text payload;
        transfer = frame_receive(executor->channel, &frame, &kind, &payload, patience);
        if (transfer != TRANSFERRED)
            break;
        *heard |= kind != FRAME_GREETING && kind != FRAME_HEARTBEAT;
        if (kind == FRAME_GREETING) {
            if (!accept_greeting(executor, payload, fault))
                return FAILED;
            patience = patience_for_job(executor, listener);
        } else if (!executor->greeted) {
            transfer = GARBLED;
        } else if (kind == FRAME_PROGRESS) {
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
            end_process(executor, false, &(Fault){0});
            return FAILED;
        }
    }
    return break_off(executor, transfer, fault);
}

bool ran_out_of_memory(const Fault *fault) {
    Fault model;
    out_of_memory(&model);
    return fault->kind == model.kind && strcmp(fault->detail, model.detail) == 0;
}

// A job starts again if its node is lost, and with more memory if it outgrows its grant. With no
// limit known the grant stays, since nothing would end its growth.
static Ending run_on_cluster(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                             Text *result, Fault *fault) {
    cluster_survey(executor->cluster, listener->interrupt);
    MemoryLimit limit = cluster_memory_limit(executor->cluster);
    double grant = greater(LEAST_MEGABYTES, GRANT_PER_ESTIMATE * executor->estimated_megabytes);
    double most = isfinite(limit.bytes) ? limit.bytes / (1 << 20) : grant;
    for (int lost_nodes = 0;; listener->start_again(listener->context)) {
        bool heard = false;
        executor_stop(executor); // an earlier Slurm job has other limits
        executor->limits.megabytes = lesser(grant, most);
        if (!executor_start(executor, fault))
            return FAILED;
        Ending ending = converse(executor, spec, listener, pool, result, &heard, fault);
        if (ending != FAILED)
            return ending;
        if (ran_out_of_memory(fault) && grant < most) {
            log_line("a job outgrew %.0f MB on the cluster, and starts again with more", grant);
            grant *= GRANT_GROWTH;
        } else if (executor->node_lost && ++lost_nodes < MAX_LOST_NODES) {
            log_line("a job lost its node, and starts again. The problem was: %s", fault->detail);
        } else {
            break;
        }
    }
    if (ran_out_of_memory(fault))
        fault_set(fault, FAULT_LIMIT, "", "The job needs more than the %.0f MB that it may use. %s",
                  most, limit.advice);
    return FAILED;
}

// A worker that died or hung while idle is not the job's fault, so the job gets a second one, but
// never a third.
Ending executor_run(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                    Text *result, Fault *fault) {
    if (executor->cluster)
        return run_on_cluster(executor, spec, listener, pool, result, fault);
    for (;;) {
        bool was_idle = executor->pid != 0, heard = false;
        if (!executor_start(executor, fault))
            return FAILED;
        Ending ending = converse(executor, spec, listener, pool, result, &heard, fault);
        if (ending != FAILED || heard || fault->kind != FAULT_INTERNAL || !was_idle)
            return ending;
    }
}
