// Scans an n by n picture from many angles, and rebuilds it by filtered back-projection.
#include <math.h>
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

int main(int argc, char **argv) {
    long n = argument(argc, argv, "n"), angles = argument(argc, argv, "angles");
    long bins = 2 * n + 2;
    double pi = atan2(0, -1), mid = (n - 1) / 2.0;
    double *picture = malloc(n * n * sizeof(double)), *rebuilt = calloc(n * n, sizeof(double));
    double *shadow = malloc(bins * sizeof(double)), *sharp = malloc(bins * sizeof(double));

    for (long y = 0; y < n; y++)
        for (long x = 0; x < n; x++) {
            double r = sqrt((x - mid) * (x - mid) + (y - mid) * (y - mid)) / mid;
            picture[y * n + x] = r < 0.9 ? exp(-r) * (1.5 + cos(14 * r)) : 0.0;
        }

    for (long a = 0; a < angles; a++) {
        double c = cos(pi * a / angles), s = sin(pi * a / angles);
        for (long i = 0; i < bins; i++) shadow[i] = 0;
        for (long y = 0; y < n; y++)
            for (long x = 0; x < n; x++) {
                double t = (x - mid) * c + (y - mid) * s + n;
                long i = floor(t);
                double part = t - i;
                shadow[i] += picture[y * n + x] * (1 - part);
                shadow[i + 1] += picture[y * n + x] * part;
            }
        for (long i = 0; i < bins; i++) {
            double sum = shadow[i] / 4;
            for (long j = 1 - i % 2; j < bins; j += 2) {
                double d = pi * (i - j);
                sum -= shadow[j] / (d * d);
            }
            sharp[i] = sum * pi / angles;
        }
        for (long y = 0; y < n; y++)
            for (long x = 0; x < n; x++) {
                double t = (x - mid) * c + (y - mid) * s + n;
                long i = floor(t);
                double part = t - i;
                rebuilt[y * n + x] += sharp[i] * (1 - part) + sharp[i + 1] * part;
            }
    }

    double squares = 0, worst = 0;
    for (long i = 0; i < n * n; i++) {
        double e = fabs(rebuilt[i] - picture[i]);
        squares += e * e;
        if (e > worst) worst = e;
    }
    printf("{%ld; %ld}\n", (long)floor(sqrt(squares / (n * n)) * 1000000), (long)floor(worst * 1000000));
    return 0;
}
