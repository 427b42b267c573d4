// The cheapest order in which to multiply a chain of n matrices.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(int argc, char **argv, const char *name) {
    size_t length = strlen(name);
    for (int i = 1; i < argc; i++)
        if (!strncmp(argv[i], name, length) && argv[i][length] == '=')
            return atol(argv[i] + length + 1);
    return 0;
}

static long seed = 1;
static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

static long n;
static int *split;
static long depth(long from, long to) {
    if (from == to) return 0;
    long left = depth(from, split[from * n + to]), right = depth(split[from * n + to] + 1, to);
    return 1 + (left > right ? left : right);
}
int main(int argc, char **argv) {
    n = argument(argc, argv, "n");
    long *side = malloc((n + 1) * sizeof(long)), (*cost)[n] = calloc(n * n, sizeof(long));
    split = calloc(n * n, sizeof(int));
    for (long i = 0; i <= n; i++) side[i] = 5 + draw(95);
    for (long span = 1; span < n; span++)
        for (long i = 0; i + span < n; i++) {
            long j = i + span, best = -1, where = 0;
            for (long k = i; k < j; k++) {
                long c = cost[i][k] + cost[k + 1][j] + side[i] * side[k + 1] * side[j + 1];
                if (best < 0 || c < best) best = c, where = k;
            }
            cost[i][j] = best, split[i * n + j] = where;
        }
    printf("{%ld; %ld}\n", cost[0][n - 1], depth(0, n - 1));
}
