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
    long n = argument(argv, "n"), steps = argument(argv, "steps"), above = 0;
    double *place = malloc(n * 8), *speed = malloc(n * 8), *stiffness = malloc(n * 8);
    for (long i = 0; i < n; i++) { place[i] = 1.0; speed[i] = 0.0; stiffness[i] = 0.5 + i % 97 * 0.01; }
    for (long step = 0; step < steps; step++)
        for (long i = 0; i < n; i++) {
            double v = speed[i] -= 0.001 * stiffness[i] * place[i];
            place[i] += 0.001 * v;
        }
    for (long i = 0; i < n; i++) above += place[i] > 0;
    printf("%ld\n", above);
}
