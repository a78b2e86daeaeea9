#pragma once

#define BIHARMD_VERSION "0.1.0"
