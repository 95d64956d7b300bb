/* A host's signal handler must not run on a goroutine's stack, which is too small for it. So the signals that
 * come from outside are blocked wherever Go code runs: on the runtime's threads for good, and on a caller's
 * for the length of a call. No handler is installed or changed here. */
#include <pthread.h>

#include "bridge.h"

void satfolio_bridge_block_signals(sigset_t *before) {
    static const int needed_by_go[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGSYS, SIGURG};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof needed_by_go / sizeof *needed_by_go; i++) {
        sigdelset(&blocked, needed_by_go[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}
