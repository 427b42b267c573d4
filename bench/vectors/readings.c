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
    long n = argument(argv, "n"), seed = 1, check = 0;
    long *reading = malloc(n * 8);
    for (long i = 0; i < n; i++) reading[i] = (seed = seed * 48271 % 2147483647) % 200000;
    for (long threshold = 0; threshold < 200000; threshold++) {
        long count = 0, excess = 0;
        for (long i = 0; i < n; i++)
            if (reading[i] > threshold) { count++; excess += reading[i] - threshold; }
        check = (check * 31 + count + excess) % 1000000007;
    }
    printf("%ld\n", check);
}
