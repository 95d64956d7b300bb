/* The runtime's threads inherit the signal mask that the loading thread has when the runtime's constructor runs.
 * The first of these two runs before that, by its priority. The second runs after it because a linker takes this
 * file after the Go code. So nothing but the Go code may refer to this file. */
#include <pthread.h>

#include "bridge.h"

static sigset_t mask_of_loader;

__attribute__((constructor(101))) static void before_runtime(void) { satfolio_bridge_block_signals(&mask_of_loader); }

__attribute__((constructor)) static void after_runtime(void) { pthread_sigmask(SIG_SETMASK, &mask_of_loader, NULL); }

void satfolio_bridge_link_loading(void) {}
