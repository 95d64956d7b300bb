/* satfolio's IPASIR, the incremental interface of the SAT competitions (Balyo, Biere, Iser and Sinz, 2016).
 *
 * A literal is a variable from 1 to 268,435,455, or its negative. Any number of solvers can work at once. Each
 * takes one call at a time, from any thread. After an error, such as a literal out of range or a wrong
 * SATFOLIO_ variable, a message goes to standard error and ipasir_solve returns 0 from then on. */
#ifndef SATFOLIO_IPASIR_H
#define SATFOLIO_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The solver's name and version. */
const char *ipasir_signature(void);

/* Returns a solver with no clauses, and the options that the SATFOLIO_ variables now have. It returns NULL
 * only if there is no memory. */
void *ipasir_init(void);

/* Frees a solver. */
void ipasir_release(void *solver);

/* Adds a literal to the open clause, or with 0 closes that. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Makes a literal true for the next ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 if the closed clauses and the assumptions are satisfiable, 20 if not, and 0 if it was stopped. */
int ipasir_solve(void *solver);

/* After 10: returns lit if that is true in the model, and -lit if it is false. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: returns 1 if the refutation rests on this assumption, and otherwise 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Callbacks run within ipasir_solve, on its caller's thread. NULL removes one. */

/* terminate is called every few milliseconds. Any result but 0 stops the search. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* learn is given each learned clause of at most max_length literals, with a 0 after it. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
