// Converts 16-bit audio from 44.1 kHz to 48 kHz by linear interpolation.
#include <stdio.h>

enum { IN_RATE = 44100, OUT_RATE = 48000 };

static long clip(long v) {
    return v > 32767 ? 32767 : v < -32768 ? -32768 : v;
}

int main(void) {
    long before, after, phase = 0;
    if (scanf("%ld %ld", &before, &after) != 2) return 0;
    for (;;) {
        long v = clip(before + (after - before) * phase / OUT_RATE);
        if (v < 0) printf("~%ld\n", -v);
        else printf("%ld\n", v);
        phase += IN_RATE;
        if (phase >= OUT_RATE) {
            phase -= OUT_RATE;
            before = after;
            if (scanf("%ld", &after) != 1) return 0;
        }
    }
}
