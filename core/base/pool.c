#include "core/base/pool.h"

#include <limits.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef struct PoolBlock {
    struct PoolBlock *older, *newer;
    void (*release)(void *);
    alignas(max_align_t) char bytes[];
} PoolBlock;

static PoolBlock *block_of(void *items) {
    return (PoolBlock *)((char *)items - offsetof(PoolBlock, bytes));
}

static void *failure(Pool *pool) {
    pool->failed = true;
    return NULL;
}

// Page faults would take a third of a large job's time, and a huge page saves 511 of 512.
static void ask_for_huge_pages(char *bytes, size_t size) {
    const size_t huge = (size_t)2 << 20, skipped = -(uintptr_t)bytes % huge;
    if (size >= skipped + huge)
        madvise(bytes + skipped, (size - skipped) / huge * huge, MADV_HUGEPAGE);
}

void *pool_alloc(Pool *pool, size_t count, size_t size) {
    if (size > 0 && count > SIZE_MAX / 2 / size)
        return failure(pool);
    PoolBlock *block = calloc(1, sizeof *block + count * size);
    if (!block)
        return failure(pool);
    ask_for_huge_pages(block->bytes, count * size);
    block->older = pool->blocks;
    if (block->older)
        block->older->newer = block;
    pool->blocks = block;
    return block->bytes;
}

void *pool_reserve(Pool *pool, void *items, int *capacity, size_t wanted, size_t size) {
    if (items && wanted <= (size_t)*capacity)
        return items;
    if (wanted > INT_MAX / 2)
        return failure(pool);
    size_t count = 2 * wanted;
    if (!items) {
        *capacity = (int)count;
        return pool_alloc(pool, count, size);
    }
    PoolBlock *block = realloc(block_of(items), sizeof *block + count * size);
    if (!block)
        return failure(pool);
    if (block->older)
        block->older->newer = block;
    *(block->newer ? &block->newer->older : &pool->blocks) = block;
    *capacity = (int)count;
    return block->bytes;
}

void *pool_copy(Pool *pool, const void *items, size_t count, size_t size) {
    void *copy = pool_alloc(pool, count, size);
    if (copy && count > 0)
        memcpy(copy, items, count * size);
    return copy;
}

void *pool_object(Pool *pool, size_t size, void (*release)(void *)) {
    void *object = pool_alloc(pool, 1, size);
    if (object)
        block_of(object)->release = release;
    return object;
}

void pool_adopt(Pool *pool, Pool *from) {
    PoolBlock *oldest = from->blocks;
    if (!oldest)
        return;
    while (oldest->older)
        oldest = oldest->older;
    oldest->older = pool->blocks;
    if (pool->blocks)
        pool->blocks->newer = oldest;
    pool->blocks = from->blocks;
    *from = (Pool){0};
}

void pool_free(Pool *pool) {
    for (PoolBlock *block = pool->blocks, *older; block; block = older) {
        older = block->older;
        if (block->release)
            block->release(block->bytes);
        free(block);
    }
    *pool = (Pool){0};
}

bool out_of_memory(Fault *fault) {
    return FAIL(fault, FAULT_LIMIT, "",
                "The job needs more memory than it may use. Take fewer cells or a lower degree, "
                "or raise --memory-limit.");
}
