#include "server/json/document.h"

#include <ctype.h>
#include <string.h>

static bool refuse_at(Text text, const char *at, FaultKind kind, const char *cause, Fault *fault) {
    int line = 1, column = 1;
    for (const char *c = text.bytes; c < at; c++) {
        line += *c == '\n';
        column = *c == '\n' ? 1 : column + ((*c & 0xC0) != 0x80);
    }
    return FAIL(fault, kind, "", "At line %d, column %d of the JSON: %s", line, column, cause);
}

// For a character that JSON has only inside strings.
static const char *explain_stray(const char *at) {
    if (*at == '\'' || strncmp(at, "“", 3) == 0 || strncmp(at, "”", 3) == 0 ||
        strncmp(at, "„", 3) == 0 || strncmp(at, "‘", 3) == 0)
        return "JSON takes straight double quotes. Replace these by \". In Windows' cmd, save the "
               "spec to a file and send it with -d @spec.json.";
    if (*at == '/' || *at == '#')
        return "a comment follows // or stands between /* and */, and a formula in double quotes.";
    if (strncmp(at, "\u00A0", 2) == 0)
        return "this is a no-break space, as web pages have. Replace it by a plain space.";
    if (strncmp(at, "−", 3) == 0)
        return "this is a typographic minus. Replace it by -.";
    return "this is no JSON value. Put keys, names and formulas in double quotes; the only bare "
           "words are true, false and null, and numbers look like 0.5 or -1e3.";
}

// cJSON reads either escape as a NUL, which would drop the rest of the string in silence.
static const char *explain_escape(const char *at) {
    if (at[0] != '\\' || at[1] != 'u')
        return NULL;
    for (int i = 2; i < 6; i++)
        if (!isxdigit((unsigned char)at[i]))
            return "\\u takes four hexadecimal digits. For a backslash itself, write \\\\.";
    return strncmp(at + 2, "0000", 4) == 0 ? "text may not hold \\u0000. Remove it." : NULL;
}

// The end of the string that opens here, or of the text, or a bad escape in it.
static const char *skip_string(const char *at) {
    for (at++; *at && *at != '"' && !explain_escape(at); at++)
        at += at[0] == '\\' && at[1];
    return at;
}

// The end of the comment that begins here: `at` if there is none, and NULL if it is never closed.
static const char *skip_comment(const char *at) {
    if (at[0] == '/' && at[1] == '/')
        return at + strcspn(at, "\r\n");
    if (at[0] != '/' || at[1] != '*')
        return at;
    const char *end = strstr(at + 2, "*/");
    return end ? end + 2 : NULL;
}

// Spaces take the comments' place, so that lines and columns stay as they were.
static bool blank_comments(Pool *pool, Text *text, Fault *fault) {
    if (!strstr(text->bytes, "//") && !strstr(text->bytes, "/*"))
        return true;
    char *copy = NEW(pool, char, text->size + 1), *to = copy;
    if (pool_exhausted(pool, fault))
        return false;
    int depth = 0;
    for (const char *at = text->bytes; *at;) {
        const char *end = skip_comment(at);
        if (!end)
            return refuse_at(*text, at, FAULT_SYNTAX, "this comment is never closed. Add */.",
                             fault);
        if (!*end && end > at && at[1] == '/' && (depth > 0 || *copy == '\0') && strchr(at, '}'))
            return refuse_at(*text, at, FAULT_SYNTAX,
                             "this comment runs to the end of the text. curl -d joins a file's "
                             "lines: send it with --data-binary @spec.json, or use /* */.",
                             fault);
        if (end > at) {
            for (; at < end; at++)
                if ((*at & 0xC0) != 0x80)
                    *to++ = *at == '\n' ? '\n' : ' ';
            continue;
        }
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        end = *at == '"' ? skip_string(at) : at;
        end += *end != '\0';
        to = mempcpy(to, at, (size_t)(end - at));
        at = end;
    }
    *text = (Text){copy, (size_t)(to - copy)};
    return true;
}

// One word with a dot or a slash in it, that is no number.
static bool is_file_name(const char *text) {
    size_t length = strcspn(text, "{[\"\r\n");
    const char *dot = strrchr(text, '.');
    return length < 200 && text[length + strspn(text + length, "\r\n")] == '\0' &&
           (*text == '@' || (dot && isalpha((unsigned char)dot[1]) && strlen(dot) < 9));
}

// The length of the number or bare word here, or 0.
static size_t bare_length(const char *at) {
    const char *const words[] = {"true", "false", "null"};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (strncmp(at, words[i], strlen(words[i])) == 0)
            return strlen(words[i]);
    return isdigit((unsigned char)at[*at == '-']) ? strspn(at, "0123456789+-.eE") : 0;
}

// One pass before cJSON allocates anything: the limits, and the slips that have a known mend.
static bool survey(Text text, Fault *fault) {
    int depth = 0, values = 0;
    const char *comma = NULL; // if it is the latest token
    for (const char *at = text.bytes; *at; at++) {
        if (strchr(" \t\r\n", *at))
            continue;
        if (comma && strchr(",]}", *at))
            return refuse_at(text, comma, FAULT_SYNTAX, "nothing follows this comma. Remove it.",
                             fault);
        comma = *at == ',' ? at : NULL;
        values += *at == ',' || *at == '[';
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (depth > MAX_JSON_NESTING)
            return FAIL(fault, FAULT_LIMIT, "",
                        "The JSON nests more than %d deep. No spec needs more than five levels.",
                        MAX_JSON_NESTING);
        if (values > MAX_JSON_VALUES)
            return FAIL(fault, FAULT_LIMIT, "",
                        "The JSON has more than %d values. Send a coarser mesh with mesh.refine.",
                        MAX_JSON_VALUES);
        if (*at == '"') {
            const char *end = skip_string(at);
            if (*end != '"')
                return refuse_at(text, *end ? end : at, FAULT_SYNTAX,
                                 *end ? explain_escape(end)
                                      : "this quote is never closed. Add \" after the text.",
                                 fault);
            at = end;
        } else if (!strchr("[]{}:,", *at)) {
            size_t length = bare_length(at);
            if (length == 0)
                return refuse_at(text, at, FAULT_SYNTAX, explain_stray(at), fault);
            at += length - 1;
        }
    }
    return depth <= 0 || refuse_at(text, text.bytes + text.size, FAULT_SYNTAX,
                                   "the text ends before all brackets are closed. It may be cut "
                                   "short; add the missing } or ].",
                                   fault);
}

void pointer_append(Place *pointer, const char *key) {
    size_t at = strlen(pointer->text), end = sizeof pointer->text - 3;
    if (at < end)
        pointer->text[at++] = '/';
    for (; *key && at < end; key++) {
        bool escaped = *key == '~' || *key == '/';
        if (escaped)
            pointer->text[at++] = '~';
        pointer->text[at++] = (char)(!escaped ? *key : *key == '~' ? '0' : '1');
    }
    pointer->text[at] = '\0';
}

// On the way out of a fault, each level puts its step before the place.
static bool check_keys(const cJSON *node, Fault *fault) {
    int index = 0;
    for (const cJSON *child = node->child; child; child = child->next, index++) {
        if (child->string && index == MAX_JSON_KEYS)
            return FAIL(fault, FAULT_LIMIT, "", "An object has more than %d keys.", MAX_JSON_KEYS);
        bool ok = true;
        for (const cJSON *other = node->child;
             ok && child->string && other->string && other != child; other = other->next)
            ok = strcmp(other->string, child->string) != 0 ||
                 FAIL(fault, FAULT_SYNTAX, "",
                      "The key \"%.60s\" is given twice. Keep one of them.", child->string);
        if (ok && check_keys(child, fault))
            continue;
        Place place = child->string ? (Place){""} : place_of("", index);
        if (child->string)
            pointer_append(&place, child->string);
        strncat(place.text, fault->place, sizeof place.text - 1 - strlen(place.text));
        return FAIL(fault, fault->kind, place.text, "%s", fault->detail);
    }
    return true;
}

static void release_tree(void *root) {
    cJSON_Delete(*(cJSON **)root);
}

const cJSON *json_parse(Pool *pool, Text raw, Fault *fault) {
    SCOPED Pool scratch = {0};
    Text text;
    if (!text_to_utf8(&scratch, raw, &text)) {
        fault_set(fault, FAULT_SYNTAX, "",
                  "This is not text in UTF-8, UTF-16 or Windows-1252. Save the JSON as UTF-8, and "
                  "send a UTF-16 file with curl --data-binary, since -d cuts it.");
        return NULL;
    }
    if (is_file_name(text.bytes)) {
        fault_set(fault, FAULT_SYNTAX, "",
                  "This is a file's name, not its content. For curl put @ before the name, as in "
                  "--data-binary @spec.json or -F spec=@spec.json.");
        return NULL;
    }
    if (!blank_comments(&scratch, &text, fault))
        return NULL;
    if (text.bytes[strspn(text.bytes, " \t\r\n")] == '\0') {
        fault_set(
            fault, FAULT_SYNTAX, "",
            "There is no JSON here. A spec looks like {\"domain\": \"unit-square\", \"f\": 1}.");
        return NULL;
    }
    cJSON **root = pool_object(pool, sizeof(cJSON *), release_tree);
    if (pool_exhausted(pool, fault) || !survey(text, fault))
        return NULL;
    const char *end = text.bytes;
    *root = cJSON_ParseWithLengthOpts(text.bytes, text.size + 1, &end, true);
    if (!*root)
        refuse_at(text, end, FAULT_SYNTAX,
                  "this is not expected here. Look for a missing comma or colon, a decimal comma, "
                  "a wrong bracket, a lone backslash, or text after the end.",
                  fault);
    return *root && check_keys(*root, fault) ? *root : NULL;
}
