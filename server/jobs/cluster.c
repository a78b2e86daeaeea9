#include "server/jobs/cluster.h"

#include "server/jobs/nodes.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

// Slurm gets more than the job's limits, so that ours strike first, as they do locally. The
// margins also cover the start, the idle worker and Gmsh's libraries.
enum { SPARE_SECONDS = 60, SPARE_MEGABYTES = 300 };

enum { SECONDS_TO_LEAVE = 3, SECONDS_TO_CANCEL = 5, QUOTE_SIZE = 380 };

static bool find_srun(char path[PATH_MAX]) {
    for (const char *folder = getenv("PATH"); folder && *folder;) {
        int length = (int)strcspn(folder, ":");
        snprintf(path, PATH_MAX, "%.*s/srun", length, folder);
        if (access(path, X_OK) == 0)
            return true;
        folder += length + (folder[length] == ':');
    }
    return false;
}

// Slurm need not answer: small jobs and the cache should be served while it is down.
bool cluster_check(Cluster *cluster, Fault *fault) {
    char srun[PATH_MAX];
    if (cluster->program && *cluster->program != '/')
        return FAIL(fault, FAULT_INVALID, "",
                    "--slurm-program must be an absolute path, as the nodes see it.");
    if (!find_srun(srun))
        return FAIL(
            fault, FAULT_UNAVAILABLE, "",
            "There is no srun on the PATH. Install Slurm's client, or take --executor local.");
    cluster_survey(cluster, -1);
    return true;
}

// A Slurm that does not count memory gives every node 1 MB, which is no answer either.
void cluster_survey(Cluster *cluster, int interrupt) {
    double megabytes = largest_node_megabytes(cluster->options, interrupt);
    if (megabytes > SPARE_MEGABYTES)
        cluster->node_megabytes = megabytes;
}

MemoryLimit cluster_memory_limit(const Cluster *cluster) {
    double node = cluster->node_megabytes;
    double by_node = node > 0 ? node - SPARE_MEGABYTES : INFINITY;
    if (cluster->memory_limit > 0 && cluster->memory_limit < by_node)
        return (MemoryLimit){cluster->memory_limit * (1 << 20),
                             "Take fewer cells or a lower degree, or raise --memory-limit."};
    return (MemoryLimit){by_node * (1 << 20),
                         node > 0
                             ? "No node of the partition has more. Take fewer cells or a lower "
                               "degree, or name a partition with larger nodes in --slurm-options."
                             : "Slurm did not tell how much its nodes have. Set --memory-limit."};
}

// The kernel marks the path once an upgrade has replaced the file.
static char *own_path(Pool *pool) {
    char *path = NEW(pool, char, PATH_MAX);
    if (!path || readlink("/proc/self/exe", path, PATH_MAX - 1) < 0)
        return NULL;
    char *mark = strstr(path, " (deleted)");
    if (mark)
        *mark = 0;
    return path;
}

static char *word_with(Pool *pool, const char *before, double number) {
    char word[64];
    snprintf(word, sizeof word, "%s%.0f", before, number);
    return pool_copy(pool, word, sizeof word, 1);
}

// The administrator's words come after ours, and so override them.
static char **srun_command(Pool *pool, const Cluster *cluster, Limits limits) {
    char *const head[] = {"srun",
                          "--job-name=biharmd",
                          "--nodes=1",
                          "--ntasks=1",
                          "--unbuffered",
                          "--export=ALL",
                          "--chdir=/", // the daemon's folder may not exist on the node
                          word_with(pool, "--time=", ceil((limits.seconds + SPARE_SECONDS) / 60)),
                          word_with(pool, "--mem=", limits.megabytes + SPARE_MEGABYTES)};
    char *const tail[] = {cluster->program ? (char *)cluster->program : own_path(pool), "worker",
                          word_with(pool, "", limits.megabytes), NULL};
    const char *options = cluster->options ? cluster->options : "";
    char *rest = pool_copy(pool, options, strlen(options) + 1, 1);
    char **words = NEW(pool, char *, COUNT_OF(head) + strlen(options) + COUNT_OF(tail));
    if (pool->failed || !tail[0])
        return NULL;
    memcpy(words, head, sizeof head);
    char **next = words + COUNT_OF(head);
    while ((*next = strtok_r(rest, " \t\n", &rest)))
        next++;
    memcpy(next, tail, sizeof tail);
    return words;
}

// srun must get SIGTERM if the daemon is killed, or a queued job would stay queued. posix_spawn
// cannot arrange that, and fork would run OpenBLAS's handlers under the daemon's other threads.
int cluster_spawn(Executor *executor, int channel, char **environment) {
    SCOPED Pool scratch = {0};
    char srun[PATH_MAX], **words = srun_command(&scratch, executor->cluster, executor->limits);
    if (!words || !find_srun(srun))
        return words ? ENOENT : ENOMEM;
    executor->complaints = memfd_create("srun", MFD_CLOEXEC); // unlike a pipe, it never fills
    if (executor->complaints < 0)
        return errno;
    pid_t daemon = getpid();
    executor->pid = _Fork();
    if (executor->pid == 0) {
        sigset_t none;
        sigemptyset(&none);
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        sigprocmask(SIG_SETMASK, &none, NULL);
        dup2(channel, STDIN_FILENO);
        dup2(channel, STDOUT_FILENO);
        dup2(executor->complaints, STDERR_FILENO);
        closefrom(STDERR_FILENO + 1);
        if (getppid() == daemon)
            execve(srun, words, environment);
        _exit(EXIT_FAILURE);
    }
    int error = executor->pid < 0 ? errno : 0;
    if (error != 0)
        close(executor->complaints);
    return error;
}

static bool exits_within(pid_t pid, int seconds) {
    for (int tick = 0; tick < 100 * seconds; tick++) {
        if (waitpid(pid, NULL, WNOHANG) != 0)
            return true;
        poll(NULL, 0, 10);
    }
    return false;
}

// SIGKILL would leave a queued job behind, so it is the last resort. SIGTERM is repeated because
// srun can miss one while it submits.
void cluster_end(const Executor *executor, bool gently) {
    shutdown(executor->channel, gently ? SHUT_WR : SHUT_RDWR);
    if (gently && exits_within(executor->pid, SECONDS_TO_LEAVE))
        return;
    for (int second = 0; second < SECONDS_TO_CANCEL; second++) {
        kill(executor->pid, SIGTERM);
        if (exits_within(executor->pid, 1))
            return;
    }
    kill(executor->pid, SIGKILL);
    waitpid(executor->pid, NULL, 0);
}

typedef struct {
    const char *signs[4];
    FaultKind kind;
    const char *message;
    bool node_lost;
} Cause;

// srun's exit status tells little: after a lost node it is 0. The first row that fits counts.
static const Cause CAUSES[] = {
    // Until Slurm misses a lost node, it goes on giving it jobs, whose launch then fails.
    {{"node failure", "application launch failed"},
     FAULT_INTERNAL,
     .message = "The cluster lost the node that ran this job. Post the spec again.",
     .node_lost = true},
    {{"memory limit", "out of memory", "oom-kill", "oom_kill"},
     FAULT_LIMIT,
     .message = "Slurm ended this job because it ran out of memory. Take fewer unknowns, or check "
                "--mem in --slurm-options."},
    {{"due to time limit"},
     FAULT_LIMIT,
     .message = "Slurm ended this job at its own time limit. Take fewer unknowns, or check "
                "--slurm-options."},
    {{"execve()"},
     FAULT_UNAVAILABLE,
     .message = "The node cannot run biharmd. Install it there, and name it with --slurm-program."},
    {{"cancelled", "revoked", "step aborted"},
     FAULT_INTERNAL,
     .message = "This job was cancelled or preempted in Slurm. Post the spec again."},
    {{"memory specification"},
     FAULT_UNAVAILABLE,
     .message = "Slurm did not accept this job's memory. Set --memory-limit 300 MB below the most "
                "that Slurm gives a job, and check --slurm-options."},
    {{"unable to allocate"},
     FAULT_UNAVAILABLE,
     .message =
         "Slurm did not accept this job. Check the cluster, --slurm-options and the limits."},
};

static const Cause WORKER_DIED = {
    .kind = FAULT_INTERNAL,
    .message = "The worker process died on its node during this job. Post the spec again, and "
               "report it if it recurs."};

static const Cause NO_WORKER = {
    .kind = FAULT_UNAVAILABLE,
    .message = "No worker could be started on the cluster. Check Slurm, --slurm-options and "
               "--slurm-program."};

// The end of what srun wrote, on one line and in ASCII.
static void read_complaints(int file, char quote[QUOTE_SIZE]) {
    off_t size = lseek(file, 0, SEEK_END), from = size < QUOTE_SIZE ? 0 : size - QUOTE_SIZE + 1;
    ssize_t length = pread(file, quote, QUOTE_SIZE - 1, from);
    for (ssize_t i = 0; i < length; i++)
        if (quote[i] < ' ' || quote[i] > '~')
            quote[i] = ' ';
    while (length > 0 && quote[length - 1] == ' ')
        length--;
    quote[length > 0 ? length : 0] = 0;
}

static const Cause *find_cause(const char *quote, bool greeted) {
    for (const Cause *cause = CAUSES; cause < CAUSES + COUNT_OF(CAUSES); cause++)
        for (int k = 0; k < COUNT_OF(cause->signs) && cause->signs[k]; k++)
            if (strcasestr(quote, cause->signs[k]))
                return cause;
    return greeted ? &WORKER_DIED : &NO_WORKER;
}

bool cluster_explain(const Executor *executor, Fault *fault) {
    char quote[QUOTE_SIZE];
    read_complaints(executor->complaints, quote);
    const Cause *cause = find_cause(quote, executor->greeted);
    fault_set(fault, cause->kind, "", "%s%s%s", cause->message, *quote ? " Slurm said: " : "",
              quote);
    return cause->node_lost;
}

bool cluster_await(const Executor *executor, int interrupt, Fault *fault) {
    struct pollfd watched[] = {{executor->channel, POLLIN, 0}, {interrupt, POLLIN, 0}};
    while (poll(watched, 2, 1000) <= 0)
        if (cluster_explain(executor, fault))
            return false;
    return true;
}

static long slurm_number(const char *name) {
    const char *value = getenv(name);
    return value ? strtol(value, NULL, 10) : 0;
}

// Which cores Slurm meant is unknown. The present one is the kernel's choice of an idle one.
void cluster_keep_to_cores(void) {
    long given = slurm_number("SLURM_CPUS_ON_NODE");
    int own = sched_getcpu();
    cpu_set_t cores;
    if (slurm_number("SLURM_TASK_PID") != getpid() || given < 1 || own < 0 ||
        sched_getaffinity(0, sizeof cores, &cores) != 0)
        return;
    for (int step = 1; step < CPU_SETSIZE && CPU_COUNT(&cores) > given; step++)
        CPU_CLR((own + step) % CPU_SETSIZE, &cores);
    sched_setaffinity(0, sizeof cores, &cores);
}
