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


static double root(double v) {
    double guess = v * 0.5 + 0.5;
    for (int turn = 0; turn < 6; turn++)
        guess = (guess + v / guess) * 0.5;
    return guess;
}

int main(int argc, char **argv) {
    (void)argc;
    int64_t steps = argument(argv, "steps"), signs = 1;
    double x[5], y[5], z[5], vx[5], vy[5], vz[5], mass[5];
    for (int i = 0; i < 5; i++) {
        x[i] = i * 1.5 - 3.0, y[i] = i * i * 0.25, z[i] = 0.5 * i;
        vx[i] = 0.1 * i, vy[i] = 0.2 - 0.1 * i, vz[i] = 0.05, mass[i] = 1.0 + i;
    }
    while (steps-- > 0) {
        for (int i = 0; i < 5; i++)
            for (int j = i + 1; j < 5; j++) {
                double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
                double square = dx * dx + dy * dy + dz * dz + 1.0;
                double pull = 0.001 / (square * root(square));
                vx[i] -= dx * mass[j] * pull, vy[i] -= dy * mass[j] * pull, vz[i] -= dz * mass[j] * pull;
                vx[j] += dx * mass[i] * pull, vy[j] += dy * mass[i] * pull, vz[j] += dz * mass[i] * pull;
            }
        for (int i = 0; i < 5; i++)
            x[i] += 0.001 * vx[i], y[i] += 0.001 * vy[i], z[i] += 0.001 * vz[i];
    }
    for (int i = 0; i < 5; i++)
        signs = signs * 2 + (x[i] > 0);
    printf("%" PRId64 "\n", signs);
}
