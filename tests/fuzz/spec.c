// The input is a spec. What follows two form feeds is a mesh file that came beside it.
#include "server/spec/spec.h"
#include "server/json/document.h"
#include "server/json/writer.h"
#include "tests/fuzz/fuzz.h"

// A refusal quotes the input, and the reply must be JSON all the same.
static void check_reply(Pool *pool, Fault *fault) {
    check_refusal(fault);
    Printer *printer = printer_create(pool, fault);
    CHECK(printer);
    Writer writer = {printer->stream, false};
    open_object(&writer, NULL);
    put_string(&writer, "pointer", fault->place);
    put_string(&writer, "detail", fault->detail);
    close_object(&writer);
    Text reply, utf8;
    CHECK(printer_text(printer, &reply, fault) && json_parse(pool, reply, fault));
    CHECK(text_to_utf8(pool, reply, &utf8) && utf8.bytes == reply.bytes);
}

// The worker solves the canonical text, not the request.
static void check_canonical(Pool *pool, const Spec *spec) {
    Fault fault = {0};
    const Spec *again = spec_read(pool, spec->canonical, (Text){0}, &fault);
    if (again && strcmp(again->canonical.bytes, spec->canonical.bytes) == 0)
        return;
    fprintf(stderr, "%s\n%s\n", spec->canonical.bytes,
            again ? again->canonical.bytes : fault.detail);
    violated("the canonical text reads back as itself", __FILE__, __LINE__);
}

// A NUL would cut its string short. Only an escape can make one, so each is read alone.
static void check_escapes(Pool *pool, Text json) {
    Text text;
    CHECK(text_to_utf8(pool, json, &text));
    for (const char *at = strchr(text.bytes, '\\'); at; at = strchr(at + 2, '\\')) {
        char quoted[10];
        snprintf(quoted, sizeof quoted, "\"%.6s\"", at);
        cJSON *string = at[1] == 'u' ? cJSON_Parse(quoted) : NULL;
        CHECK(!string || string->valuestring[0] != '\0');
        cJSON_Delete(string);
    }
}

// The mesher gets no point that is off the plate.
static void check_polygon(Pool *pool, const Polygon *polygon) {
    Fault fault = {0};
    Outline outline;
    if (!outline_create(pool, polygon, &outline, &fault)) {
        check_refusal(&fault);
        return;
    }
    Box box = box_widened(outline.box, 1e-6 * box_diameter(outline.box));
    CHECK(outline.link_count >= 3);
    for (int i = 0; i < outline.point_count; i++)
        CHECK(boxes_meet(box, box_around(&outline.points[i], 1)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    const uint8_t *cut = memmem(data, size, "\f\f", 2);
    size_t head = cut ? (size_t)(cut - data) : size;
    Text json = text_copy(&pool, data, head);
    Text mesh = cut ? text_copy(&pool, cut + 2, size - head - 2) : (Text){0};
    Fault fault = {0};
    const Spec *spec = spec_read(&pool, json, mesh, &fault);
    if (spec) {
        check_escapes(&pool, json);
        check_canonical(&pool, spec);
        if (spec->problem.domain.kind == DOMAIN_POLYGON)
            check_polygon(&pool, &spec->problem.domain.polygon);
    } else {
        check_reply(&pool, &fault);
    }

    Probe *probes;
    int count;
    fault = (Fault){0};
    if (!probes_read(&pool, json, cut != NULL, &probes, &count, &fault)) {
        check_refusal(&fault);
        return 0;
    }
    for (int i = 0; i < count; i++)
        CHECK(isfinite(probes[i].at.x) && isfinite(probes[i].at.y) && isfinite(probes[i].z));
    return 0;
}
