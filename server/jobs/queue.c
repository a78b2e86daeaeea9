#include "server/jobs/queue.h"

#include "server/log.h"

#include <string.h>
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

void work_enqueue(Scheduler *s, Work *work, int64_t computation, Cost cost, User *user) {
    Work **end = &s->works;
    while (*end)
        end = &(*end)->next;
    work->computation = computation;
    work->cost = cost;
    work->user = user;
    user->pending++;
    *end = work;
    pthread_cond_broadcast(&s->wake_runner);
}

Work *work_find(const Scheduler *s, int64_t computation) {
    Work *work = s->works;
    while (work && work->computation != computation)
        work = work->next;
    return work;
}

void work_move(Scheduler *s, Work *work, WorkState state) {
    work->user->running += (state == WORK_RUNNING) - (work->state == WORK_RUNNING);
    work->user->pending -= state == WORK_ENDED;
    work->state = state;
    pthread_cond_broadcast(&work->changed);
    pthread_cond_broadcast(&s->wake_runner);
}

void work_end(Scheduler *s, Work *work, JobStatus status) {
    if (work->state == WORK_ENDED)
        return;
    if (work->state == WORK_RUNNING)
        eventfd_write(work->runner->interrupt, 1);
    s->endings[status]++;
    work_move(s, work, WORK_ENDED);
}

User *find_user(Scheduler *s, const char *name, Fault *fault) {
    for (User *user = s->users; user; user = user->next)
        if (strcmp(user->name, name) == 0)
            return user;
    User *user = NEW(&s->user_pool, User, 1);
    if (!user) {
        out_of_memory(fault);
        return NULL;
    }
    user->next = s->users;
    snprintf(user->name, sizeof user->name, "%s", name);
    return s->users = user;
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
    if (database_bytes(s->db) <= s->options.store_bytes)
        return;
    for (const Work *work = s->works; work; work = work->next)
        if (work->ended_at > 0 && work->ended_at < since)
            since = work->ended_at;
    if (!store_evict(s->db, s->options.store_bytes, since, &fault))
        log_line("%s", fault.detail);
}
