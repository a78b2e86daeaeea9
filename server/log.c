#include "server/log.h"

#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_llong dropped;

void log_raw(const char *line) {
    pthread_mutex_lock(&mutex);
    dropped += poll(&(struct pollfd){STDERR_FILENO, POLLOUT, 0}, 1, 0) != 1 ||
               write(STDERR_FILENO, line, strlen(line)) < 0;
    pthread_mutex_unlock(&mutex);
}

long long log_lines_dropped(void) {
    return dropped;
}

void log_line(const char *format, ...) {
    char message[2 * MESSAGE_SIZE], line[sizeof message + 16];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    snprintf(line, sizeof line, "biharmd: %s\n", message);
    log_raw(line);
}
