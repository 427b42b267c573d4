// Corrects misspelt words: tries every deletion, swap, replacement and insertion of a letter
// against a hashed dictionary of n made-up words, and takes the most frequent match.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 1, slots, *count, most;
static char **table, *best;

static long random_below(long m) { return (seed = seed * 48271 % 2147483647) % m; }

// The slot that holds the string s, or the empty one where it belongs.
static long find(const char *s) {
    long h = 0;
    for (const char *p = s; *p; p++) h = (h * 31 + *p) & 0xffffff;
    h %= slots;
    while (table[h] && strcmp(table[h], s)) h = (h + 1) % slots;
    return h;
}

// Copies s to out, with `drop` letters at `at` replaced by c, or by nothing if c is 0.
static void splice(char *out, const char *s, int at, int drop, char c) {
    const char *from = s;
    while (from < s + at) *out++ = *from++;
    if (c) *out++ = c;
    from += drop;
    while ((*out++ = *from++)) {}
}

static void consider(const char *s) {
    long slot = find(s);
    if (count[slot] > most) most = count[slot], best = table[slot];
}

int main(int argc, char **argv) {
    long n = 0, typos = 0;
    for (int i = 1; i < argc; i++) {
        sscanf(argv[i], "n=%ld", &n);
        sscanf(argv[i], "typos=%ld", &typos);
    }
    slots = 3 * n + 1;
    table = calloc(slots, sizeof *table);
    count = calloc(slots, sizeof *count);
    char **words = calloc(n, sizeof *words);
    const char *consonants = "bcdfghklmnprstvw", *vowels = "aeiou";
    for (long i = 0; i < n; i++) {
        int length = 4 + random_below(7);
        char *word = calloc(length + 1, 1);
        for (int j = 0; j < length; j++)
            word[j] = j % 2 ? vowels[random_below(5)] : consonants[random_below(16)];
        long slot = find(word);
        table[slot] = words[i] = word;
        count[slot] += 1 + random_below(1000);
    }

    char typo[16], guess[16];
    long restored = 0, unknown = 0, check = 0;
    for (long i = 0; i < typos; i++) {
        char *word = words[random_below(n)];
        int place = random_below(4);
        int cut = random_below(3);
        char letter = random_below(4) ? 'a' + random_below(26) : 0;
        splice(typo, word, place, cut && word[place + 1] ? cut : 0, letter);
        most = 0, best = NULL;
        consider(typo);
        int j = 0;
        if (!best) do {
            if (typo[j]) splice(guess, typo, j, 1, 0), consider(guess);
            if (typo[j] && typo[j + 1]) {
                splice(guess, typo, j, 1, typo[j + 1]);
                guess[j + 1] = typo[j];
                consider(guess);
            }
            for (letter = 'a'; letter <= 'z'; letter++) {
                if (typo[j]) splice(guess, typo, j, 1, letter), consider(guess);
                splice(guess, typo, j, 0, letter), consider(guess);
            }
        } while (typo[j++]);
        if (best) {
            restored += !strcmp(best, word);
            for (j = 0; best[j]; j++) check = (check * 131 + best[j]) % 1000000007;
        } else {
            unknown++;
        }
    }
    printf("{%ld; %ld; %ld}\n", restored, unknown, check);
    return 0;
}
