// Prints every Golomb ruler with n marks and at most the given length: no two pairs of marks are
// the same distance apart. A ruler is printed as its marks after 0, in two digits each.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

static long n, length, mark[10];
static char measured[100];

// The least room that so many further marks need, as their gaps all differ.
static long room(long marks) { return marks * (marks + 1) / 2; }

static void extend(long count) {
    if (count == n) {
        // Of a ruler and its mirror image, keep the one that starts with the smaller gap.
        if (mark[1] >= mark[n - 1] - mark[n - 2]) return;
        long ruler = 0;
        for (long i = 1; i < n; i++) ruler = ruler * 100 + mark[i];
        printf("%ld\n", ruler);
        return;
    }
    long high = length - room(n - 1 - count);
    for (long here = mark[count - 1] + 1; here <= high; here++) {
        long i = count - 1;
        for (; i >= 0 && !measured[here - mark[i]]; i--) measured[here - mark[i]] = 1;
        if (i < 0) {
            mark[count] = here;
            extend(count + 1);
        }
        for (i++; i < count; i++) measured[here - mark[i]] = 0;
    }
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    n = argument(argv[1]), length = argument(argv[2]);
    if (n < 3 || n > 10 || length > 99) return 2;
    extend(1);
    return 0;
}
