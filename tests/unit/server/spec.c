#include "server/spec/spec.h"
#include "server/field/codec.h"
#include "tests/unit/support.h"

static const char FULL[] = "{\"domain\":{\"polygon\":[[0,0],[\"pi\",0],[0,3]],\"slits\":[[[1,0],[1,"
                           "1]]]},\"f\":\"q*x\",\"let\":{\"q\":2},"
                           "\"boundary\":[{\"type\":\"Free\",\"where\":\"x == "
                           "0\",\"data\":1}],\"plate\":{\"E\":1,\"thickness\":2,\"nu\":0.1},"
                           "\"point_loads\":[{\"at\":[1,1],\"value\":2}],\"degree\":\"2 + (x > "
                           "1)\",\"mesh\":{\"size\":0.5},\"adapt\":true,"
                           "\"solver\":\"direct\",\"probes\":[[0,0]],\"report\":[\"stability\"]}";

// Whatever a damaged spec is read as, its canonical form is read as the same.
TEST(the_canonical_form_is_a_fixed_point) {
    int accepted = 0;
    for (int n = 0; n < 5000; n++) {
        SCOPED Pool scratch = {0};
        Text json = text_copy(&scratch, FULL, sizeof FULL - 1);
        for (int i = 0; i < n % 3; i++)
            ((char *)json.bytes)[random_below((int)json.size)] =
                "019-e x[]{},:\""[random_below(14)];
        const Spec *spec = spec_read(&scratch, json, (Text){0}, fault);
        assert_true(spec || (n % 3 > 0 && strlen(fault->detail) > 15));
        const Spec *again = spec ? spec_read(&scratch, spec->canonical, (Text){0}, fault) : NULL;
        assert_ok(again || !spec);
        if (spec)
            assert_string_equal(again->canonical.bytes, spec->canonical.bytes);
        accepted += spec && n % 3 > 0;
    }
    assert_true(accepted > 50);
}

TEST(a_stored_field_reads_back_and_a_cut_one_is_refused) {
    const Result *result =
        solve_spec("{'domain':'unit-disk','f':1,'degree':'2 + (x > 0)','mesh':{'size':0.5}}");
    Printer *printer = printer_create(pool, fault);
    Text stored;
    assert_ok(result);
    field_write(printer->stream, &result->field);
    assert_ok(printer_text(printer, &stored, fault));
    for (size_t size = stored.size; size > 100; size -= 97) {
        Field field;
        FILE *stream = fmemopen((void *)stored.bytes, size, "r");
        bool read = field_read(pool, stream, (Choice){0, -1}, &field, fault);
        fclose(stream);
        assert_true(read == (size == stored.size));
        // On the rim between two vertices, which is outside the cells.
        Probe before = {.at = {cos(0.2), sin(0.2)}}, after = before;
        Warnings *warnings = NEW(pool, Warnings, 1);
        if (read) {
            assert_ok(field_probe(&result->field, &before, 1, warnings, fault) &&
                      field_probe(&field, &after, 1, warnings, fault));
            assert_near(after.jet.hessian.xx, before.jet.hessian.xx, 0);
        }
    }
}

SUITE(spec, CASE(the_canonical_form_is_a_fixed_point),
      CASE(a_stored_field_reads_back_and_a_cut_one_is_refused))
