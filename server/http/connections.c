#include "server/http/connections.h"

#include "core/base/clock.h"

#include <stdatomic.h>
#include <stdlib.h>

// A wait for a job, or a download, counts for this much less than idling.
enum { PATIENCE_WITH_THE_SERVED = 30 };

typedef struct Link {
    struct Link *next, **from;
    int socket;
    _Atomic double since;
    atomic_bool served;
} Link;

static void unlink_from(Connections *all, Link *link) {
    if (!link->from)
        return;
    *link->from = link->next;
    if (link->next)
        link->next->from = link->from;
    link->from = NULL;
    all->count--;
}

// The shutdown wakes its thread, which then closes it.
static void close_slowest(Connections *all) {
    Link *slowest = NULL;
    double now = clock_seconds(), longest = -1;
    for (Link *link = all->first; link; link = link->next) {
        double age = (now - link->since) / (link->served ? PATIENCE_WITH_THE_SERVED : 1);
        slowest = age > longest ? link : slowest;
        longest = age > longest ? age : longest;
    }
    if (slowest) {
        shutdown(slowest->socket, SHUT_RDWR);
        unlink_from(all, slowest);
        all->closed++;
    }
}

void connections_notify(void *connections, struct MHD_Connection *connection, void **slot,
                        enum MHD_ConnectionNotificationCode event) {
    Connections *all = connections;
    Link *link = *slot;
    pthread_mutex_lock(&all->mutex);
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) {
        if (link)
            unlink_from(all, link);
        free(link);
    } else if ((*slot = link = malloc(sizeof *link))) {
        if (all->count >= all->limit)
            close_slowest(all);
        int socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        *link = (Link){all->first, &all->first, socket, clock_seconds(), false};
        if (all->first)
            all->first->from = &link->next;
        all->first = link;
        all->count++;
    }
    pthread_mutex_unlock(&all->mutex);
}

void connection_mark(struct MHD_Connection *connection, bool served) {
    Link *link =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (link) {
        link->since = clock_seconds();
        link->served = served;
    }
}
