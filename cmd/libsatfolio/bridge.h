/* What the C and the Go side of the library know of each other. */
#ifndef SATFOLIO_BRIDGE_H
#define SATFOLIO_BRIDGE_H

#include <signal.h>
#include <stddef.h>
#include <stdint.h>

#include "include/satfolio.h"

#define MAX_VARIABLE 268435455

/* What an answer says of a variable. */
enum { VALUE_TRUE = 1, FAILED_POSITIVE = 2, FAILED_NEGATIVE = 4 };

enum { REASON_SIZE = 16 };

typedef struct {
    int32_t *assumptions; /* valid during the call */
    size_t assumption_count;
    uint8_t *answer; /* by variable; valid until the search has finished */
    size_t answer_length;
    char *reason; /* why there is no answer, if there is none; valid as long */
    int64_t max_conflicts, max_decisions;
    int max_learned_length;
    int may_be_quick;
} Query;

/* The Go side calls these. Any thread may. */
void satfolio_bridge_finish(void *solver, int status);
void satfolio_bridge_fail(void *solver, const char *message);
void satfolio_bridge_warn(const void *solver, const char *message);
void satfolio_bridge_learn(void *solver, const int32_t *clause, size_t length);

/* In signals.c. */
void satfolio_bridge_block_signals(sigset_t *before);

/* In loading.c. It does nothing. */
void satfolio_bridge_link_loading(void);

#endif
