#include <stdio.h>

static long choose(long n, long k) {
    return k == 0 || k == n ? 1 : choose(n - 1, k - 1) + choose(n - 1, k);
}

int main(void) {
    printf("%ld\n", choose(30, 14));
    return 0;
}
