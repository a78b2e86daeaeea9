#include "server/json/path.h"

#include "core/base/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_BYTES = 100 };

// Takes the next key off a path; false at its end.
static bool next_key(const char **path, char key[KEY_BYTES]) {
    *path += **path == '/' || **path == '.';
    size_t length = strcspn(*path, "./");
    snprintf(key, KEY_BYTES, "%.*s", (int)length, *path);
    *path += length;
    return length > 0;
}

static cJSON *child_of(const cJSON *node, const char *key) {
    if (!cJSON_IsArray(node))
        return cJSON_GetObjectItemCaseSensitive(node, key);
    bool is_index = strlen(key) < 8 && !key[strspn(key, "0123456789")];
    return is_index ? cJSON_GetArrayItem(node, (int)strtol(key, NULL, 10)) : NULL;
}

const cJSON *json_at(const cJSON *root, const char *path) {
    for (char key[KEY_BYTES]; root && next_key(&path, key);)
        root = child_of(root, key);
    return root;
}

bool json_set_at(cJSON *node, const char *path, const cJSON *value) {
    char key[KEY_BYTES];
    if (!next_key(&path, key) || strlen(path) > PLACE_SIZE)
        return false;
    cJSON *old = child_of(node, key);
    if (!old && !cJSON_IsObject(node))
        return false;
    if (*path)
        return json_set_at(old ? old : cJSON_AddObjectToObject(node, key), path, value);
    cJSON *copy = cJSON_Duplicate(value, true);
    return cJSON_IsArray(node) ? cJSON_ReplaceItemViaPointer(node, old, copy)
           : old               ? cJSON_ReplaceItemInObjectCaseSensitive(node, key, copy)
                               : cJSON_AddItemToObject(node, key, copy);
}

DeadEnd json_dead_end(const cJSON *root, const char *path) {
    char key[KEY_BYTES], last[KEY_BYTES] = "it";
    while (next_key(&path, key) && child_of(root, key)) {
        root = child_of(root, key);
        snprintf(last, sizeof last, "\"%.40s\"", key);
    }
    char keys[MESSAGE_SIZE / 2] = "";
    Spelling spelling = {.typed = key};
    for (const cJSON *child = root->child; cJSON_IsObject(root) && child; child = child->next) {
        size_t used = strlen(keys);
        spelling_offer(&spelling, child->string);
        if (used + strlen(child->string) + 3 < sizeof keys)
            snprintf(keys + used, sizeof keys - used, "%s%s", used ? ", " : "", child->string);
    }
    DeadEnd end;
    if (spelling_suggestion(&spelling))
        snprintf(end.text, sizeof end.text, "%s has \"%.40s\", not \"%.40s\"", last,
                 spelling_suggestion(&spelling), key);
    else if (cJSON_IsObject(root))
        snprintf(end.text, sizeof end.text, "%s has %s", last, keys);
    else if (cJSON_IsArray(root))
        snprintf(end.text, sizeof end.text, "%s is a list of %d, counted from 0", last,
                 cJSON_GetArraySize(root));
    else
        snprintf(end.text, sizeof end.text, "%s is %s", last,
                 cJSON_IsNull(root) ? "null" : "a single value");
    return end;
}
