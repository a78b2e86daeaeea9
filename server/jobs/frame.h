// What the daemon and a worker say to each other. The daemon sends a SPEC. The worker sends any
// number of PROGRESS and PREVIEW, and then either FIELD chunks and a RESULT, or a FAULT.
//
// A worker's first frame is its GREETING. From then on it sends a HEARTBEAT every second.
//
// Constants that are costly and serve many specs are kept as memos. RECALL has a key, and is
// answered by a MEMO, which may be empty. REMEMBER has a key, a NUL and the memo.
#pragma once

#include "server/json/text.h"

#include <stdint.h>

typedef enum {
    FRAME_GREETING, // 0 in every version
    FRAME_HEARTBEAT,
    FRAME_SPEC,
    FRAME_PROGRESS,
    FRAME_PREVIEW,
    FRAME_FIELD,
    FRAME_RECALL,
    FRAME_MEMO,
    FRAME_REMEMBER,
    FRAME_RESULT,
    FRAME_FAULT
} FrameKind;

// A chunk is stored in one transaction, which small jobs and cache hits must wait for.
enum { FIELD_CHUNK_BYTES = 256 << 10 };

// How long a transfer may wait.
typedef struct {
    double deadline; // by clock_seconds
    int interrupt;   // a descriptor that turns readable to call it off; or −1
    int silence;     // the seconds for which no byte may move; or 0 for any
} Patience;

typedef enum { TRANSFERRED, CHANNEL_CLOSED, GARBLED, TIMED_OUT, SILENT, INTERRUPTED } Transfer;

// Names all in which a daemon and its worker must agree.
typedef struct {
    char text[80];
} Greeting;

Greeting frame_greeting(void);

Transfer frame_send(int channel, FrameKind kind, Text payload, Patience patience);
Transfer frame_receive(int channel, Pool *pool, FrameKind *kind, Text *payload, Patience patience);
