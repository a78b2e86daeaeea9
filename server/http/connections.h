// The open connections. Once there are too many, each new one closes the one that has dawdled
// longest, so that no client can use them all up.
#pragma once

#include <microhttpd.h>
#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_mutex_t mutex;
    struct Link *first;
    int count, limit; // of those that are not closing
    long long closed; // to make room
} Connections;

// For MHD_OPTION_NOTIFY_CONNECTION.
void connections_notify(void *connections, struct MHD_Connection *connection, void **link,
                        enum MHD_ConnectionNotificationCode event);

// From now on it waits for the server; or, if not `served`, the server waits for it.
void connection_mark(struct MHD_Connection *connection, bool served);
