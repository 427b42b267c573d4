/* The nth Bell number modulo m, by the Bell triangle, a row at a time. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long n = atol(argv[1]), m = atol(argv[2]), last = 1;
    long *row = malloc((n + 1) * sizeof *row), *built = malloc((n + 1) * sizeof *built);
    row[0] = 1;
    for (long length = 1; length < n; length++) {
        built[0] = last;
        for (long i = 0; i < length; i++) built[i + 1] = last = (last + row[i]) % m;
        long *old = row;
        row = built, built = old;
    }
    printf("%ld\n", last);
}
