#include "server/http/limits.h"

#include "core/mesh/grading.h"
#include "core/problem/result.h"
#include "server/field/export.h"
#include "server/field/surface.h"
#include "server/jobs/policy.h"
#include "server/spec/locus.h"
#include "server/spec/sweep.h"
#include "server/spec/value.h"

void put_limits(Writer *w, const char *key, const Service *service) {
    const SchedulerOptions *options = &service->options;
    double megabytes = job_memory_limit(service->scheduler, false).bytes / (1 << 20);
    const struct {
        const char *key;
        double value;
    } limits[] = {
        {"dofs", MAX_DOFS},
        {"dofs_in_a_box", MAX_SOLID_DOFS},
        {"meshes", MAX_LEVELS},
        {"refine", MAX_REFINEMENTS},
        {"smoothing_steps", MAX_SMOOTHING_STEPS},
        {"modes", MAX_MODES},
        {"time_steps", MAX_TIME_STEPS},
        {"epsilons", MAX_EPSILONS},
        {"frame_bytes", MAX_FRAME_BYTES},
        {"image_pixels", MAX_IMAGE_PIXELS},
        {"seconds", options->limits.seconds},
        {"memory_megabytes", isfinite(megabytes) ? megabytes : options->limits.megabytes},
        {"total_memory_megabytes", options->total_megabytes},
        {"database_bytes", (double)options->store_bytes},
        {"connections", service->http.connections},
        {"wait_seconds", LONGEST_WAIT},
        {"listed_jobs", LARGEST_PAGE},
        {"queue", options->queue_length},
        {"user_queue", options->user_queue},
        {"batch_jobs", MAX_BATCH_JOBS},
        {"batch_keys", MAX_SWEPT_KEYS},
        {"batch_columns", MAX_COLUMNS},
        {"batch_bytes", MAX_BATCH_BYTES},
        {"body_bytes", MAX_BODY_BYTES},
        {"json_nesting", MAX_JSON_NESTING},
        {"json_values", MAX_JSON_VALUES},
        {"json_keys", MAX_JSON_KEYS},
        {"title_bytes", MAX_TITLE_BYTES},
        {"comment_bytes", MAX_COMMENT_BYTES},
        {"formula_length", MAX_FORMULA_LENGTH},
        {"formula_nesting", MAX_FORMULA_NESTING},
        {"formula_total_length", MAX_SCOPE_LENGTH},
        {"formula_operations", MAX_NODES},
        {"let_names", MAX_DEFINITIONS},
        {"let_name_length", MAX_NAME_LENGTH},
        {"probes", MAX_PROBES},
        {"enclosed_probes", MAX_ENCLOSED_PROBES},
        {"point_loads", MAX_POINT_LOADS},
        {"places", MAX_LOCI},
        {"place_points", MAX_LOCUS_POINTS},
        {"sections", MAX_SECTIONS},
        {"section_points", MAX_SECTION_POINTS},
        {"boundary_rules", MAX_RULES},
        {"polygon_points", MAX_POLYGON_POINTS},
        {"graded_outline_points", MAX_GRADED_POINTS},
        {"gmsh_sections", MAX_MSH_SECTIONS},
        {"least_diameter", MIN_DIAMETER},
        {"diameter", MAX_DIAMETER},
        {"aspect_ratio", MAX_DISPROPORTION},
        {"diameters_from_origin", MAX_DISPROPORTION},
        {"subdivide", MAX_SUBDIVISION},
        {"field_points", MAX_SURFACE_POINTS},
        {"least_picture_width", MIN_PICTURE_WIDTH},
        {"picture_width", MAX_PICTURE_WIDTH},
    };
    open_object(w, key);
    for (int i = 0; i < COUNT_OF(limits); i++)
        put_number(w, limits[i].key, limits[i].value);
    close_object(w);
}
