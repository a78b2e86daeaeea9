#include "server/jobs/queue.h"

#include "server/log.h"

#include <sys/eventfd.h>

Work *work_create(void) {
    Pool pool = {0};
    Work *work = NEW(&pool, Work, 1);
    if (!work)
        return NULL;
    work->pool = pool;
    pthread_cond_init(&work->changed, NULL);
    return work;
}

void work_free(Work *work) {
    Pool pool = work->pool;
    pthread_cond_destroy(&work->changed);
    pool_free(&work->preview_pool);
    pool_free(&pool);
}

void work_enqueue(Scheduler *s, Work *work, int64_t computation) {
    Work **end = &s->works;
    while (*end)
        end = &(*end)->next;
    work->computation = computation;
    *end = work;
    pthread_cond_signal(&s->wake_runner);
}

Work *work_find(const Scheduler *s, int64_t computation) {
    Work *work = s->works;
    while (work && work->computation != computation)
        work = work->next;
    return work;
}

int work_count(const Scheduler *s, WorkState state) {
    int count = 0;
    for (const Work *work = s->works; work; work = work->next)
        count += work->state == state;
    return count;
}

void work_end(Work *work) {
    if (work->state == WORK_RUNNING)
        eventfd_write(work->interrupt, 1);
    work->state = WORK_ENDED;
    pthread_cond_broadcast(&work->changed);
}

void work_release(Scheduler *s, Work *work) {
    if (--work->holders > 0 || work->state != WORK_ENDED)
        return;
    Work **link = &s->works;
    while (*link != work)
        link = &(*link)->next;
    *link = work->next;
    work_free(work);
}

void make_room(Scheduler *s, int64_t since) {
    Fault fault;
    for (const Work *work = s->works; work; work = work->next)
        if (work->ended_at > 0 && work->ended_at < since)
            since = work->ended_at;
    if (!store_evict(s->db, s->options.store_bytes, since, &fault))
        log_line("%s", fault.detail);
}
