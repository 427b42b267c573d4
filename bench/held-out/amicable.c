/* The sum of the amicable numbers up to n, with divisors found by trial up to the square root. */
#include <stdio.h>
#include <stdlib.h>

static long divisor_sum(long x) {
    long s = 1, d = 2;
    for (; d * d < x; d++)
        if (x % d == 0) s += d + x / d;
    return d * d == x ? s + d : s;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long n = atol(argv[1]), total = 0;
    for (long a = 2; a <= n; a++) {
        long b = divisor_sum(a);
        if (b > a && divisor_sum(b) == a) total += b <= n ? a + b : a;
    }
    printf("%ld\n", total);
}
