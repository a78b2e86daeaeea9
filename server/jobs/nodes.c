#include "server/jobs/nodes.h"

#include "core/base/geometry.h"
#include "core/base/pool.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MILLISECONDS_TO_ANSWER = 3000, LISTING_SIZE = 1 << 16 };

// As srun finds it: the last of the words counts, then the variable. NULL for the default one.
static char *chosen_partition(char *words) {
    char *partition = getenv("SLURM_PARTITION");
    for (char *word; (word = strtok_r(words, " \t\n", &words));)
        if (strcmp(word, "--partition") == 0 || strcmp(word, "-p") == 0)
            partition = strtok_r(words, " \t\n", &words);
        else if (strncmp(word, "--partition=", strlen("--partition=")) == 0)
            partition = strchr(word, '=') + 1;
        else if (strncmp(word, "-p", strlen("-p")) == 0)
            partition = word + strlen("-p");
    return partition;
}

// It prints a line such as "16000 main*" for each kind of node. The star marks the default
// partition.
static bool spawn_sinfo(pid_t *pid, char *partition, int output) {
    char *words[] = {
        "sinfo",   "--noheader", "--exact", "--format=%m %P", partition ? "--partition" : NULL,
        partition, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    int error = posix_spawnp(pid, "sinfo", &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error == 0;
}

// False unless all of it came: a part might lack the largest node.
static bool read_listing(int input, int interrupt, char listing[LISTING_SIZE]) {
    struct pollfd watched[] = {{input, POLLIN, 0}, {interrupt, POLLIN, 0}};
    for (ssize_t size = 0; size < LISTING_SIZE - 1;) {
        if (poll(watched, 2, MILLISECONDS_TO_ANSWER) <= 0 || watched[1].revents)
            return false;
        ssize_t length = read(input, listing + size, (size_t)(LISTING_SIZE - 1 - size));
        if (length <= 0)
            return length == 0;
        size += length;
    }
    return false;
}

static bool list_nodes(char *partition, int interrupt, char listing[LISTING_SIZE]) {
    int ends[2];
    pid_t pid;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    bool started = spawn_sinfo(&pid, partition, ends[1]);
    close(ends[1]);
    bool listed = started && read_listing(ends[0], interrupt, listing);
    close(ends[0]);
    if (started) {
        kill(pid, SIGKILL);
        waitpid(pid, NULL, 0);
    }
    return listed;
}

double largest_node_megabytes(const char *srun_options, int interrupt) {
    SCOPED Pool scratch = {0};
    const char *options = srun_options ? srun_options : "";
    char *words = pool_copy(&scratch, options, strlen(options) + 1, 1);
    char *listing = NEW(&scratch, char, LISTING_SIZE);
    if (scratch.failed)
        return 0;
    char *partition = chosen_partition(words);
    if (!list_nodes(partition, interrupt, listing))
        return 0;
    double largest = 0;
    for (char *line; (line = strtok_r(listing, "\n", &listing));)
        if (partition || strchr(line, '*'))
            largest = greater(largest, strtod(line, NULL));
    return largest;
}
