// Makes up a text of n words, and sets it flush on both sides at each width from 30 to `widest`.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(int argc, char **argv, const char *name) {
    size_t length = strlen(name);
    for (int i = 1; i < argc; i++)
        if (!strncmp(argv[i], name, length) && argv[i][length] == '=')
            return atol(argv[i] + length + 1);
    return 0;
}

static long seed = 1;
static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

int main(int argc, char **argv) {
    long n = argument(argc, argv, "n"), widest = argument(argc, argv, "widest");
    const char *consonants = "bcdfghklmnprstvw", *vowels = "aeiou";
    char *text = malloc(11 * n + 1), *p = text;
    int capital = 1;
    for (long i = 0; i < n; i++) {
        long letters = 1 + draw(9);
        for (long j = 0; j < letters; j++) {
            char ch = j % 2 ? vowels[draw(5)] : consonants[draw(16)];
            *p++ = capital ? ch - 'a' + 'A' : ch;
            capital = 0;
        }
        if (draw(12) == 0) *p++ = '.', capital = 1;
        *p++ = ' ';
    }
    *p = 0;

    char *line = calloc(widest + 1, 1), **start = malloc(widest * sizeof(char *));
    long lines = 0;
    uint32_t sum = 0;
    for (long width = 30; width <= widest; width++)
        for (p = text; *p; lines++) {
            long words = 0, ink = 0;
            while (*p) {
                char *q = p;
                while (*q != ' ') q++;
                if (ink + words + (q - p) > width) break;
                start[words++] = p;
                ink += q - p;
                p = q + 1;
            }
            long gaps = words - 1, spare = *p ? width - ink : gaps, column = 0;
            for (long w = 0; w < words; w++) {
                for (char *q = start[w]; *q != ' '; q++) line[column++] = *q;
                if (w == gaps) break;
                for (long k = spare / gaps + (w < spare % gaps); k > 0; k--) line[column++] = ' ';
            }
            line[column] = 0;
            for (char *q = line; *q; q++) sum = sum * 31 + *q;
        }
    printf("{%ld; %u; %s}\n", lines, sum, line);
    return 0;
}
