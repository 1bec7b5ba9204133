/* The baselines' clock: the CPU time of this process, which stands still while another one runs. */
#include <time.h>

static __attribute__((noinline)) double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}
