// Adds up the steps of "add its reversal" to a palindrome, weighted by digit sums.
#include <stdio.h>
#include <stdlib.h>

static long mirror(long x) {
    long built = 0;
    for (; x; x /= 10) built = built * 10 + x % 10;
    return built;
}

int main(int argc, char **argv) {
    long limit = atol(argv[1]), total = 0;
    for (long n = 1; n < limit; n++) {
        long weight = 0, steps = 0;
        for (long rest = n; rest; rest /= 10) weight += rest % 10;
        for (long x = n, m; (m = mirror(x)) != x && x <= 1000000000000000; x += m) steps++;
        total += steps * weight;
    }
    printf("%ld\n", total);
}
