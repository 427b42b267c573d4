/* How many points of a square grid stay in the Mandelbrot set for 200 steps, in fixed-point arithmetic. */
#include <stdio.h>
#include <stdlib.h>

#define ONE 65536L

static int inside(long cr, long ci) {
    long x = 0, y = 0;
    for (int step = 0; x * x + y * y <= 4 * ONE * ONE; step++) {
        if (step == 200) return 1;
        long real = (x * x - y * y) / ONE + cr;
        y = 2 * x * y / ONE + ci;
        x = real;
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long size = atol(argv[1]), total = 0;
    for (long row = 0; row < size; row++) {
        long ci = 3 * ONE * row / size - 3 * ONE / 2;
        for (long column = 0; column < size; column++) total += inside(3 * ONE * column / size - 2 * ONE, ci);
    }
    printf("%ld\n", total);
}
