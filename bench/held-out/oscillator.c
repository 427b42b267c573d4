/* The position of a Van der Pol oscillator after each million steps of Euler's method. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    const double dt = 0.00001, mu = 1.5;
    double x = 0.5, v = 0;
    for (long left = atol(argv[1]); left > 0; left--) {
        printf("%s%.6f\n", x < 0 ? "~" : "", fabs(x));
        for (long step = 0; left > 1 && step < 1000000; step++) {
            double force = mu * (1 - x * x) * v - x;
            x += v * dt;
            v += force * dt;
        }
    }
}
