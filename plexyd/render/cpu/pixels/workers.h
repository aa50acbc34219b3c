/* Threads that help with large repaints. They start at first need and sleep in between. */
#ifndef PLEXYD_WORKERS_H
#define PLEXYD_WORKERS_H

/* Composition is bound by memory, which a few cores saturate. */
#define MAX_THREADS 4

/* `thread` is 0 for the caller, and under MAX_THREADS. */
typedef void Task(void *context, int index, int thread);

/* Runs task 0 to count - 1 on up to `threads` threads, the caller's among them, and returns when
 * all are done. The caller does whatever no helper is awake for. */
void run_tasks(Task *task, void *context, int count, int threads);

#endif
