#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number given as name=123 on the command line. */
static int64_t argument(char **argv, const char *name) {
    size_t length = strlen(name);
    while (*++argv)
        if (strncmp(*argv, name, length) == 0 && (*argv)[length] == '=')
            return strtoll(*argv + length + 1, NULL, 10);
    fprintf(stderr, "missing %s=\n", name);
    exit(2);
}


int main(int argc, char **argv) {
    (void)argc;
    int64_t n = argument(argv, "n"), rounds = argument(argv, "rounds"), seed = 1, hash = 0;
    int64_t *text = (int64_t *)calloc(n + 2, sizeof *text) + 1, *p = text;
    while (p - text < n) {
        seed = seed * 48271 % 2147483647;
        *p++ = seed % 7 ? 'a' + seed % 26 : ' ';
    }
    while (rounds-- > 0) {
        for (p = text; *p;) {
            int64_t *start = p;
            while (*p && *p != ' ')
                p++;
            for (int64_t *end = p; start < --end;) {
                int64_t t = *start;
                *start++ = *end;
                *end = t;
            }
            if (*p)
                p++;
        }
        for (p = text; *p;)
            hash = (hash * 33 ^ *p++) & 0xFFFFFF;
    }
    printf("%" PRId64 "\n", hash);
}
