// Replays page requests against a cache of the eight most recently used pages.
// Prints the time and the page of each miss.
#include <stdio.h>

enum { CAPACITY = 8 };

int main(void) {
    int cache[CAPACITY], used = 0, page;
    for (long time = 0; scanf("%d", &page) == 1; time++) {
        int at = 0;
        while (at < used && cache[at] != page) at++;
        if (at == used) {
            printf("[%ld %d]\n", time, page);
            if (used < CAPACITY) used++;
            at = used - 1;
        }
        for (; at > 0; at--) cache[at] = cache[at - 1];
        cache[0] = page;
    }
    return 0;
}
