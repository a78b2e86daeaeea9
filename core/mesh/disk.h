#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    Point centre;
    double radius;
} Disk;

// Rings of 6, 12, 18, … vertices around the centre: 6·rings² triangles, with a curved rim.
Mesh *disk_mesh(Pool *pool, Disk disk, int rings, Fault *fault);
