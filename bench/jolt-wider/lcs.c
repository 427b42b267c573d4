#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number given as name=123 on the command line. */
static int64_t argument(char **argv, const char *name) {
    size_t length = strlen(name);
    while (*++argv)
        if (strncmp(*argv, name, length) == 0 && (*argv)[length] == '=')
            return strtoll(*argv + length + 1, NULL, 10);
    fprintf(stderr, "missing %s=\n", name);
    exit(2);
}


static int64_t seed = 2463534242;

static int64_t next_random(void) {
    seed ^= seed << 13 & 0xFFFFFFFF;
    seed ^= seed >> 17;
    return seed ^= seed << 5 & 0xFFFFFFFF;
}

int main(int argc, char **argv) {
    (void)argc;
    int64_t n = argument(argv, "n"), rounds = argument(argv, "rounds"), total = 0;
    int64_t *s = calloc(n + 1, sizeof *s), *t = calloc(n + 1, sizeof *t);
    int64_t(*best)[n + 1] = calloc(n + 1, sizeof *best);
    while (rounds-- > 0) {
        for (int64_t i = 1; i <= n; i++) {
            s[i] = next_random() & 3;
            t[i] = next_random() & 3;
        }
        for (int64_t i = 1; i <= n; i++)
            for (int64_t j = 1; j <= n; j++)
                best[i][j] = s[i] == t[j]                     ? best[i - 1][j - 1] + 1
                             : best[i - 1][j] > best[i][j - 1] ? best[i - 1][j]
                                                               : best[i][j - 1];
        total += best[n][n];
    }
    printf("%" PRId64 "\n", total);
}
