// Keeps OpenBLAS from starting threads, and from hanging where memory is limited.
#pragma once

#include "core/base/fault.h"

// Between these two, while its libraries load, the process is held to one core.
void blas_before_loading(void);
void blas_after_loading(void);

// Can a worker take OpenBLAS's buffer? If that is refused, OpenBLAS asks again for ever.
bool blas_check_room(Fault *fault);
