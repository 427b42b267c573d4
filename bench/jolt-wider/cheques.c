// Spells n random amounts in English, as on a cheque. Prints the number of characters, how many
// amounts hold the text "seven", and the amount that comes last in the dictionary.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

static const char *small[] = {
    "", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"};
static const char *tens[] = {"", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy",
                             "eighty", "ninety"};
static long seed = 1;
static char line[200], last[200], *end;

static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

static void append(const char *text) {
    char *to = end;
    while (*text) *to++ = *text++;
    *to = 0;
    end = to;
}

static void word(const char *text) {
    if (end != line) append(" ");
    append(text);
}

static void group(long g, const char *unit) {
    if (!g) return;
    if (g >= 100) {
        word(small[g / 100]);
        word("hundred");
        g %= 100;
        if (g) word("and");
    }
    if (g >= 20) {
        word(tens[g / 10]);
        if (g % 10) append("-"), append(small[g % 10]);
    } else if (g) {
        word(small[g]);
    }
    if (*unit) word(unit);
}

static int holds(const char *text, const char *part) {
    for (; *text; text++) {
        const char *p = text, *q = part;
        while (*q && *p == *q) p++, q++;
        if (!*q) return 1;
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long n = argument(argv[1]), characters = 0, sevens = 0;
    for (long i = 0; i < n; i++) {
        long amount = 1 + draw(999999999);
        end = line;
        group(amount / 1000000, "million");
        group(amount / 1000 % 1000, "thousand");
        group(amount % 1000, "");
        word("pounds only");
        line[0] += 'A' - 'a';
        characters += end - line;
        sevens += holds(line, "seven");
        if (strcmp(line, last) > 0) strcpy(last, line);
    }
    printf("{%ld; %ld; %s}\n", characters, sevens, last);
    return 0;
}
