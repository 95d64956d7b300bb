/* What libsatfolio has beyond IPASIR, for bindings to other languages. */
#ifndef SATFOLIO_H
#define SATFOLIO_H

#include <stddef.h>

#include "ipasir.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ipasir_init with more variables, as NAME=VALUE up to a NULL, which override the environment's. Such a
 * solver prints nothing: see satfolio_error. */
void *satfolio_init(const char *const *variables);

/* Returns why the solver has stopped working, or NULL. */
const char *satfolio_error(const void *solver);

/* ipasir_add, for so many numbers. */
void satfolio_add_all(void *solver, const int32_t *numbers, size_t count);

/* Returns 1 if the closed clauses are known to be unsatisfiable without a search: by unit propagation, or from
 * an earlier one. */
int satfolio_refuted(void *solver);

/* Limits the conflicts and decisions of each later search. 0 leaves the limit to the options. */
void satfolio_set_limits(void *solver, int64_t conflicts, int64_t decisions);

/* ipasir_solve in parts, without callbacks, and with so many more assumptions. Each function returns its result
 * or SATFOLIO_RUNNING, after which only satfolio_wait, satfolio_stop and ipasir_release may be called. */
#define SATFOLIO_RUNNING (-1)
int satfolio_start(void *solver, const int32_t *assumptions, size_t count);
int satfolio_wait(void *solver, int milliseconds);

/* Ends the search, if one is running, and waits for that. */
int satfolio_stop(void *solver);

/* After 0: returns why the search ended: "timeout", "memory", "limit", "gave-up" or "cancelled". It is empty
 * if none began. */
const char *satfolio_reason(const void *solver);

/* Returns the highest variable that has been named. */
int32_t satfolio_variables(const void *solver);

/* After 10: writes a literal for each variable from 1 to count. */
void satfolio_model(void *solver, int32_t *model, int32_t count);

#ifdef __cplusplus
}
#endif

#endif
