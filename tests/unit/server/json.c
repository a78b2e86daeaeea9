#include "server/http/multipart.h"
#include "server/json/document.h"
#include "server/json/writer.h"
#include "tests/unit/support.h"

static const cJSON *parse(const char *json) {
    return json_parse(pool, (Text){json, strlen(json)}, fault);
}

TEST(doubles_survive_writing_and_reading) {
    enum { COUNT = 20000 };
    double *numbers = NEW(pool, double, COUNT);
    for (int i = 0; i < COUNT; i++)
        numbers[i] = ldexp(random_between(-1, 1), random_below(2090) - 1070);
    Printer *printer = printer_create(pool, fault);
    Text text;
    put_numbers(&(Writer){printer->stream, false}, NULL, numbers, COUNT);
    assert_ok(printer_text(printer, &text, fault));
    const cJSON *item = parse(text.bytes)->child;
    for (int i = 0; i < COUNT; i++, item = item->next)
        assert_true(item->valuedouble == numbers[i]);
}

TEST(any_bytes_are_written_as_valid_json) {
    Printer *printer = printer_create(pool, fault);
    Text text;
    put_string(&(Writer){printer->stream, false}, NULL, "a\"\\\n\x01π\xCF\xED\xA0\x80");
    assert_ok(printer_text(printer, &text, fault));
    assert_string_equal(parse(text.bytes)->valuestring, "a\"\\\n\x01π\uFFFD\uFFFD\uFFFD\uFFFD");
}

TEST(broken_json_is_explained) {
    const char *const cases[][3] = {
        {"{\"a\": 1,\n}", "", "line 1, column 8"},
        {"{'a': 1}", "", "double quotes"},
        {"{\"a\": 1 # b\n}", "", "a comment follows //"},
        {"{\"a\": NaN}", "", "no JSON value"},
        {"{\"a\": [1, 2", "", "cut short"},
        {"{\"a\": \"b}", "", "never closed"},
        {"{\"a\": 1} 2", "", "after the end"},
        {"{\"a\": \"b\\u0000c\"}", "", "\\u0000"},
        {"{\"a\": \"b\\u00g0c\"}", "", "column 9 of the JSON: \\u takes four"},
        {"{\"a\": \"b\\u1", "", "four hexadecimal"},
        {" \r\n", "", "no JSON here"},
        {"{\"a/\": [0, {\"b\": 1, \"b\": 2}]}", "/a~1/1/b", "twice"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(parse(cases[i][0]));
        assert_fault(FAULT_SYNTAX, cases[i][1], cases[i][2]);
    }
}

TEST(an_upload_is_split_and_every_shorter_one_refused) {
    const char type[] = "multipart/form-data; charset=x; boundary=\"b b\"";
    const char body[] =
        "preamble\r\n--b b\r\nContent-Disposition: form-data; filename=\"name=spec;\"; "
        "name=mesh\r\n\r\n"
        "a\0--b\r\n\r\n--b b\r\ncontent-disposition: form-data; name=\"spec\"\r\n\r\n{}\r\n--b b--";
    Text spec, mesh;
    assert_ok(multipart_read(pool, type, (Text){body, sizeof body - 1}, &spec, &mesh, fault));
    assert_string_equal(spec.bytes, "{}");
    assert_int_equal(mesh.size, 7);
    assert_memory_equal(mesh.bytes, "a\0--b\r\n", 7);
    for (size_t size = 0; size < sizeof body - 1; size++)
        assert_false(multipart_read(pool, type, text_copy(pool, body, size), &spec, &mesh, fault));
}

SUITE(json, CASE(doubles_survive_writing_and_reading), CASE(any_bytes_are_written_as_valid_json),
      CASE(broken_json_is_explained), CASE(an_upload_is_split_and_every_shorter_one_refused))
