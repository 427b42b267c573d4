#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number given as name=123 on the command line. */
static long argument(char **argv, const char *name) {
    size_t length = strlen(name);
    while (*++argv)
        if (strncmp(*argv, name, length) == 0 && (*argv)[length] == '=')
            return strtol(*argv + length + 1, NULL, 10);
    exit(2);
}

int main(int argc, char **argv) {
    long n = argument(argv, "n"), steps = argument(argv, "steps"), alive = 0;
    long *row = calloc(n, 8), *next = calloc(n, 8);
    row[n / 2] = 1;
    for (long step = 0; step < steps; step++) {
        for (long i = 1; i < n - 1; i++) next[i] = row[i - 1] ^ (row[i] | row[i + 1]);
        long *t = row; row = next; next = t;
    }
    for (long i = 0; i < n; i++) alive += row[i];
    printf("%ld\n", alive);
}
