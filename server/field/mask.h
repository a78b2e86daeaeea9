// Which pixels a mask marks as damaged.
#pragma once

#include "server/field/raster.h"

void mask_read(const Raster *mask, bool *damaged);
