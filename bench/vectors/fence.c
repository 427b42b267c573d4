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

static long seed = 1;
static long below(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }
int main(int argc, char **argv) {
    long n = argument(argv, "n"), coats = argument(argv, "coats"), check = 0;
    long *fence = calloc(n, 8);
    for (long colour = 1; colour < coats; colour++) {
        long from = below(n), to = from + below(n - from);
        check = (check * 31 + fence[from]) % 1000000007;
        for (long i = from; i < to; i++) fence[i] = colour;
    }
    printf("%ld\n", check);
}
