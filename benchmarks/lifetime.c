/* The speed baseline for lifetimes: a careful physicist's program for a code N/E on a torus.
 *
 * A byte for each bit, a table of each site's word, buffered xoshiro256++ bits from one stream for
 * all runs, and no branch in the inner loop but the test for loss. A scrub, like the end of a run,
 * undoes only the sites that were left since the last one. It keeps a histogram of the lifetimes,
 * from which survival follows. One thread, p = q = 1, a clean start.
 *
 *   cc -O3 -march=native lifetime.c -o lifetime
 *   ./lifetime STEPS RUNS SIZE WIDTH N E INTERLEAVE SCRUB
 *
 * WIDTH 0 is a ring, and SCRUB 0 is never. The words must fill the memory.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "cpu_time.h"
#include "xoshiro.h"

static long steps, runs, size, width, symbols, corrects, interleave, scrub, *lifetimes;
static double began;

INLINE void ensemble(const int dim) {
    const long length = size, sites = size * (dim == 2 ? width : 1), limit = corrects;
    const long per_word = 64 / dim, period = scrub ? scrub : steps;
    uint8_t *restrict bit = calloc(sites, 1);
    int32_t *restrict word = malloc(sites * sizeof *word), *restrict bad = calloc(sites, sizeof *bad);
    int32_t *restrict path = malloc(period * sizeof *path);
    for (long i = 0; i < sites; i++) word[i] = i / (symbols * interleave) * interleave + i % interleave;

    /* The coordinates run on without limit and tables wrap them, so no step waits for the last. */
    const long along[4] = {1, -1, 0, 0}, across[4] = {0, 0, 1, -1};
    int32_t *column = (int32_t *)malloc((2 * steps + 1) * sizeof *column) + steps;
    int32_t *row = (int32_t *)malloc((2 * steps + 1) * sizeof *row) + steps;
    for (long n = -steps; n <= steps; n++) {
        column[n] = (n % length + length) % length;
        row[n] = dim == 2 ? (n % width + width) % width * length : 0;
    }

    Rng g = FIRST_STATE;
    began = cpu_seconds();
    for (long run = 0; run < runs; run++) {
        long x = 0, y = 0, t = 0, is_lost = 0;
        while (t < steps && !is_lost) {
            long left = 0, todo = period < steps - t ? period : steps - t;
            while (left < todo && !is_lost) {
                uint64_t bits = draw(&g);
                for (long end = left + per_word < todo ? left + per_word : todo; left < end;) {
                    long site = path[left++] = column[x] + (dim == 2 ? row[y] : 0);
                    if ((bad[word[site]] += 2 * (bit[site] ^= 1) - 1) > limit) {
                        is_lost = 1;
                        break;
                    }
                    if (dim == 1) x += 2 * (long)(bits & 1) - 1, bits >>= 1;
                    else x += along[bits & 3], y += across[bits & 3], bits >>= 2;
                }
            }
            t += left;
            for (long i = 0; i < left; i++) bit[path[i]] = 0, bad[word[path[i]]] = 0;
        }
        lifetimes[is_lost ? t : steps + 1]++;
    }
}

static __attribute__((noinline)) void ring(void) { ensemble(1); }
static __attribute__((noinline)) void torus(void) { ensemble(2); }

int main(int argc, char **argv) {
    long *values[] = {&steps, &runs, &size, &width, &symbols, &corrects, &interleave, &scrub};
    if (argc != 9) return fputs("usage: lifetime STEPS RUNS SIZE WIDTH N E INTERLEAVE SCRUB\n", stderr), 2;
    for (int n = 0; n < 8; n++) *values[n] = (long)atof(argv[n + 1]);
    lifetimes = calloc(steps + 2, sizeof *lifetimes);
    width ? torus() : ring();
    double seconds = cpu_seconds() - began, sum = 0;
    for (long t = 0; t <= steps + 1; t++) sum += (double)t * lifetimes[t];
    printf("{\"lifetime\": %.6f, \"steps_per_second\": %.4g}\n", sum / runs, sum / seconds);
}
