/* Run-length encoding: a list of the value and the count for each run of equal inputs. */
#include <stdio.h>

/* The next number, which is never negative, or -1 at the end. */
static long number(void) {
    int c = getchar_unlocked();
    if (c == EOF) return -1;
    long value = 0;
    for (; c >= '0'; c = getchar_unlocked()) value = value * 10 + (c - '0');
    return value;
}

int main(void) {
    for (long x = number(), next; x >= 0; x = next) {
        long count = 1;
        while ((next = number()) == x) count++;
        printf("[%ld %ld]\n", x, count);
    }
}
