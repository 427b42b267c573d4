// Takes the fast Fourier transform of each frame of a noisy sawtooth, whose pitch drifts.
// Prints the sum of the loudest bins, and how many bins are above their frame's mean power.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

static long seed = 1;
static double *cosine, *sine;

static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

static void swap(double *x, double *y) {
    double t = *x;
    *x = *y;
    *y = t;
}

// Cosine and sine by their Taylor series.
static void turn(double angle, double *c, double *s) {
    double term = 1;
    *c = *s = 0;
    for (long m = 0; m < 40; m += 2) {
        *c += term, term = term * angle / (m + 1);
        *s += term, term = -term * angle / (m + 2);
    }
}

static void transform(double *re, double *im, long n) {
    for (long i = 1, j = 0; i < n; i++) {
        long bit = n >> 1;
        for (; j & bit; bit >>= 1) j ^= bit;
        j ^= bit;
        if (i < j) swap(&re[i], &re[j]), swap(&im[i], &im[j]);
    }
    for (long half = 1; half < n; half *= 2) {
        long stride = n / (2 * half);
        for (long start = 0; start < n; start += 2 * half)
            for (long k = 0; k < half; k++) {
                long a = start + k, b = a + half;
                double wr = cosine[k * stride], wi = sine[k * stride];
                double xr = re[b] * wr - im[b] * wi, xi = re[b] * wi + im[b] * wr;
                re[b] = re[a] - xr, im[b] = im[a] - xi;
                re[a] += xr, im[a] += xi;
            }
    }
}

static double *doubles(long count) { return calloc(count, sizeof(double)); }

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long n = argument(argv[1]), frames = argument(argv[2]), peaks = 0, loud = 0;
    double *real = doubles(n), *imaginary = doubles(n), *power = doubles(n / 2);
    cosine = doubles(n / 2), sine = doubles(n / 2);
    for (long i = 0; i < n / 2; i++) turn(-6.283185307179586 * i / n, &cosine[i], &sine[i]);
    for (long frame = 0; frame < frames; frame++) {
        long period = 8 + frame % 50, peak = 1;
        for (long i = 0; i < n; i++) {
            real[i] = 1.0 * (i % period) / period + draw(1000) / 500.0 - 1.5;
            imaginary[i] = 0;
        }
        transform(real, imaginary, n);
        double total = 0;
        for (long i = 1; i < n / 2; i++) {
            power[i] = real[i] * real[i] + imaginary[i] * imaginary[i];
            total += power[i];
            if (power[i] > power[peak]) peak = i;
        }
        double mean = total / (n / 2 - 1);
        for (long i = 1; i < n / 2; i++) loud += power[i] > mean;
        peaks += peak;
    }
    printf("{%ld; %ld}\n", peaks, loud);
    return 0;
}
