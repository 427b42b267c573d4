/* Totals n pseudo-random sales by customer number, and prints how many customers there are and the best total. */
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long id, spent;
} Entry;

static Entry *table;
static int bits = 4;
static long seed = 7;

static long draw(void) { return seed = seed * 48271 % 2147483647; }

/* The entry with this id, or the free one where it belongs. No id is 0. */
static Entry *find(long id) {
    size_t i = id * 0x9E3779B97F4A7C15UL >> (64 - bits);
    while (table[i].id && table[i].id != id) i = (i + 1) & ((1UL << bits) - 1);
    return &table[i];
}

static void grow(void) {
    Entry *old = table;
    long size = 1L << bits++;
    table = calloc(2 * size, sizeof *table);
    for (long i = 0; i < size; i++)
        if (old[i].id) *find(old[i].id) = old[i];
    free(old);
}

int main(int argc, char **argv) {
    long n, customers = 0, best = 0;
    if (argc != 2 || sscanf(argv[1], "n=%ld", &n) != 1) return 2;
    table = calloc(1L << bits, sizeof *table);
    while (n-- > 0) {
        if (2 * customers > 1L << bits) grow();
        long id = draw() % 200000 * 7919 + 1000000;
        Entry *entry = find(id);
        if (!entry->id) entry->id = id, customers++;
        entry->spent += draw() % 500 + 1;
    }
    for (long i = 0; i < 1L << bits; i++)
        if (table[i].spent > best) best = table[i].spent;
    printf("{%ld; %ld}\n", customers, best);
}
