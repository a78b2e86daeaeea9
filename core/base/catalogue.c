#include "core/base/catalogue.h"

#include <string.h>

typedef struct CatalogueEntry {
    void *value;
    uint64_t hash;
    int length;
    int64_t key[];
} Entry;

static uint64_t hash_of(const int64_t *key, int length) {
    const uint64_t golden = 0x9e3779b97f4a7c15;
    uint64_t hash = 0;
    for (int i = 0; i < length; i++)
        hash = (hash << 7 | hash >> 57) + (uint64_t)key[i] * golden;
    return (hash ^ hash >> 32) * golden >> 32;
}

static Entry **slot_of(const Catalogue *catalogue, uint64_t hash, const int64_t *key, int length) {
    for (uint64_t at = hash;; at++) {
        Entry **slot = &catalogue->slots[at & (uint64_t)(catalogue->capacity - 1)];
        if (!*slot || ((*slot)->hash == hash && (*slot)->length == length &&
                       memcmp((*slot)->key, key, (size_t)length * sizeof *key) == 0))
            return slot;
    }
}

static bool grow(Catalogue *catalogue) {
    Catalogue old = *catalogue;
    int capacity = old.capacity > 0 ? 2 * old.capacity : 256;
    Entry **slots = NEW(old.pool, Entry *, capacity);
    if (!slots)
        return false;
    *catalogue = (Catalogue){old.pool, slots, old.count, capacity};
    for (int i = 0; i < old.capacity; i++) {
        Entry *entry = old.slots[i];
        if (entry)
            *slot_of(catalogue, entry->hash, entry->key, entry->length) = entry;
    }
    return true;
}

void **catalogue_find(Catalogue *catalogue, const int64_t *key, int length) {
    if (2 * catalogue->count >= catalogue->capacity && !grow(catalogue))
        return NULL;
    uint64_t hash = hash_of(key, length);
    Entry **slot = slot_of(catalogue, hash, key, length);
    if (!*slot) {
        size_t bytes = (size_t)length * sizeof *key;
        Entry *entry = pool_alloc(catalogue->pool, 1, sizeof *entry + bytes);
        if (!entry)
            return NULL;
        *entry = (Entry){.hash = hash, .length = length};
        memcpy(entry->key, key, bytes);
        *slot = entry;
        catalogue->count++;
    }
    return &(*slot)->value;
}
