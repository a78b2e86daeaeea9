// The worker process: `biharmd worker MEGABYTES`. It solves the specs that come on standard input.
#pragma once

int worker_main(double memory_megabytes);
