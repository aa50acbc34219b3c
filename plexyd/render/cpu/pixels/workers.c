#include "workers.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define STACK_BYTES (4 << 20)

typedef struct {
    Task *task;
    void *context;
    int count;
    atomic_int next;
} Job;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    Job *job;
    int vacancies; /* helpers that the job still takes */
    int busy, started;
} pool = {
    .lock = PTHREAD_MUTEX_INITIALIZER,
    .posted = PTHREAD_COND_INITIALIZER,
    .finished = PTHREAD_COND_INITIALIZER,
};

static void work(Job *job, int thread)
{
    for (int index; (index = atomic_fetch_add(&job->next, 1)) < job->count;)
        job->task(job->context, index, thread);
}

static void *help(void *unused)
{
    (void)unused;
    pthread_mutex_lock(&pool.lock);
    for (;;) {
        while (pool.vacancies == 0)
            pthread_cond_wait(&pool.posted, &pool.lock);
        Job *job = pool.job;
        int thread = pool.vacancies--;
        pool.busy++;
        pthread_mutex_unlock(&pool.lock);
        work(job, thread);
        pthread_mutex_lock(&pool.lock);
        if (--pool.busy == 0)
            pthread_cond_signal(&pool.finished);
    }
    return NULL;
}

/* Signals belong to the main thread, except the SIGBUS of a buffer that its client cut short,
 * which the kernel sends to whichever thread read it. */
static bool start_helper(void)
{
    sigset_t blocked, previous;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGBUS);
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_t thread;
    pthread_sigmask(SIG_SETMASK, &blocked, &previous);
    bool started = pthread_create(&thread, &attributes, help, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    if (started)
        pthread_setname_np(thread, "plexyd-paint");
    return started;
}

static int find_helpers(int wanted)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && wanted >= CPU_COUNT(&allowed))
        wanted = CPU_COUNT(&allowed) - 1;
    while (pool.started < wanted && start_helper())
        pool.started++;
    return wanted < pool.started ? wanted : pool.started;
}

void run_tasks(Task *task, void *context, int count, int threads)
{
    Job job = {task, context, count, 0};
    int helpers = threads > 1 ? find_helpers(threads - 1) : 0;
    if (helpers == 0) {
        work(&job, 0);
        return;
    }
    pthread_mutex_lock(&pool.lock);
    pool.job = &job;
    pool.vacancies = helpers;
    pthread_mutex_unlock(&pool.lock);
    for (int i = 0; i < helpers; i++)
        pthread_cond_signal(&pool.posted);
    work(&job, 0);
    pthread_mutex_lock(&pool.lock);
    pool.vacancies = 0;
    while (pool.busy > 0)
        pthread_cond_wait(&pool.finished, &pool.lock);
    pthread_mutex_unlock(&pool.lock);
}
