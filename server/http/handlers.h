#pragma once

#include "server/http/request.h"

Handler post_solve, post_job, post_check, list_jobs, get_job, cancel_job, delete_job; // jobs.c
Handler get_events;                                                                   // events.c
Handler get_field, get_preview, post_probes;                                          // fields.c
Handler post_batch, get_batch, cancel_batch, delete_batch;                            // batches.c
Handler get_metrics;                                                                  // metrics.c
Handler get_index, get_asset;                                                         // page.c
Handler get_health, get_readiness, get_capabilities, get_examples, get_example, get_openapi,
    get_schema; // about.c

// The OpenAPI document with the JSON Schema's definitions inside it.
bool bundle_openapi(Pool *pool, Text *openapi, Fault *fault);
