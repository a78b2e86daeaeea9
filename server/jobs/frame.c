#include "server/jobs/frame.h"

#include "core/base/clock.h"
#include "core/base/geometry.h"
#include "server/spec/spec.h"
#include "server/version.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

typedef struct {
    uint32_t kind, size;
} Head;

// Raise it when a frame or the layout of a Fault changes.
enum { PROTOCOL = 3 };

Greeting frame_greeting(void) {
    Greeting greeting;
    snprintf(greeting.text, sizeof greeting.text, "biharmd %s (numerics %s, protocol %d)",
             BIHARMD_VERSION, NUMERICS_REVISION, PROTOCOL);
    return greeting;
}

// Silence is counted in waits of a second and not by the clock, so that time in which this
// process was busy or suspended is not held against the other.
static Transfer move_bytes(int channel, short direction, char *bytes, size_t size,
                           Patience patience) {
    for (int silence = 0; size > 0;) {
        double left = patience.deadline - clock_seconds();
        struct pollfd watched[] = {{channel, direction, 0}, {patience.interrupt, POLLIN, 0}};
        if (left <= 0)
            return TIMED_OUT;
        int ready = poll(watched, 2, (int)ceil(1000 * lesser(left, patience.silence ? 1 : 3600)));
        if (ready == 0 && ++silence == patience.silence)
            return SILENT;
        if (ready <= 0)
            continue;
        if (watched[1].revents)
            return INTERRUPTED;
        ssize_t moved =
            direction == POLLIN ? read(channel, bytes, size) : write(channel, bytes, size);
        if (moved < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (moved <= 0)
            return CHANNEL_CLOSED;
        silence = 0;
        bytes += moved;
        size -= (size_t)moved;
    }
    return TRANSFERRED;
}

Transfer frame_send(int channel, FrameKind kind, Text payload, Patience patience) {
    Head head = {kind, (uint32_t)payload.size};
    Transfer transfer = move_bytes(channel, POLLOUT, (char *)&head, sizeof head, patience);
    return transfer != TRANSFERRED
               ? transfer
               : move_bytes(channel, POLLOUT, (char *)payload.bytes, payload.size, patience);
}

Transfer frame_receive(int channel, Pool *pool, FrameKind *kind, Text *payload, Patience patience) {
    Head head = {0};
    Transfer transfer = move_bytes(channel, POLLIN, (char *)&head, sizeof head, patience);
    if (transfer != TRANSFERRED)
        return transfer;
    if (head.kind > FRAME_FAULT)
        return GARBLED;
    char *bytes = NEW(pool, char, (size_t)head.size + 1);
    *kind = (FrameKind)head.kind;
    *payload = (Text){bytes, head.size};
    return bytes ? move_bytes(channel, POLLIN, bytes, head.size, patience) : CHANNEL_CLOSED;
}
