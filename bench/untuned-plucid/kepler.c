// For each time in days, prints a comet's distance from the Sun in AU.
// Kepler's equation is solved by Newton's method.
#include <math.h>
#include <stdio.h>

static const double axis = 2.215, eccentricity = 0.848, period = 1204.2;

static double anomaly(double mean) {
    double guess = M_PI;
    for (;;) {
        double residual = guess - eccentricity * sin(guess) - mean;
        if (fabs(residual) < 1e-9) return guess;
        guess -= residual / (1 - eccentricity * cos(guess));
    }
}

int main(void) {
    double day;
    while (scanf("%lf", &day) == 1) {
        double mean = 2 * M_PI * (day - period * trunc(day / period)) / period;
        double distance = axis * (1 - eccentricity * cos(anomaly(mean)));
        printf(distance == floor(distance) ? "%.0f\n" : "%.6f\n", distance);
    }
    return 0;
}
