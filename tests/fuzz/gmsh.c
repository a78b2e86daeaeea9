// The input is an MSH file.
#include "core/mesh/measure.h"
#include "core/mesh/msh.h"
#include "core/mesh/topology.h"
#include "tests/fuzz/fuzz.h"

static void check_file(MshFile file, const char *const *names, int name_count) {
    SCOPED Pool pool = {0};
    Fault fault = {0};
    Warnings warnings = {0};
    const Mesh *mesh = msh_mesh(&pool, file, names, name_count, &warnings, &fault);
    if (!mesh) {
        check_refusal(&fault);
        return;
    }
    CHECK(mesh->cell_count > 0 && mesh_is_valid(mesh));
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        if (!on_boundary(edge))
            continue;
        Segment segment = mesh->segments[edge->segment];
        CHECK(segment.names >> name_count == 0);
        // No chord is longer than its circle's diameter.
        CHECK(fabs(segment.curvature) * edge_frame(mesh, edge).length <= 2 + 1e-6);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    MshFile file = {terminated(&pool, data, size), size, "/domain"};
    check_file(file, NULL, 0);
    check_file(file, (const char *[]){"rim", NULL, "7"}, 3);
    return 0;
}
