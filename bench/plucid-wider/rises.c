#include <stdio.h>

/* The next odd number, or -1 at the end. */
static long odd(void) {
    for (;;) {
        int c = getchar_unlocked();
        if (c == EOF) return -1;
        long value = 0;
        for (; c >= '0'; c = getchar_unlocked()) value = value * 10 + (c - '0');
        if (value % 2) return value;
    }
}

int main(void) {
    long total = 0, held = odd();
    for (long t = 0, next; (next = t % 4 ? odd() : held) >= 0; t++, held = next)
        if (next > held) total += next - held;
    printf("%ld\n", total);
    return 0;
}
