// Counts visits by 64-bit ids in a hash table with linear probing.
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

typedef struct { uint64_t key; long count; } Entry;
static Entry *table;
static uint64_t capacity = 16;
static uint64_t mix(uint64_t z) {
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}
static Entry *slot(uint64_t key) {
    uint64_t s = mix(key) & (capacity - 1);
    while (table[s].count && table[s].key != key) s = (s + 1) & (capacity - 1);
    return &table[s];
}
static void grow(void) {
    Entry *old = table;
    uint64_t size = capacity;
    table = calloc(capacity *= 2, sizeof(Entry));
    for (uint64_t j = 0; j < size; j++) if (old[j].count) *slot(old[j].key) = old[j];
    free(old);
}
int main(int argc, char **argv) {
    long n = argument(argc, argv, "n"), people = argument(argc, argv, "people"), most = 0;
    uint64_t state = 88172645463325252, distinct = 0, who = 0;
    table = calloc(capacity, sizeof(Entry));
    for (long i = 0; i < n; i++) {
        state ^= state << 13, state ^= state >> 7, state ^= state << 17;
        uint64_t id = (state % people + 1) * 0x9e3779b97f4a7c15;
        Entry *e = slot(id);
        if (e->count++ == 0) {
            e->key = id;
            if (++distinct * 2 > capacity) grow();
        }
    }
    for (uint64_t i = 0; i < capacity; i++) if (table[i].count > most) most = table[i].count, who = table[i].key;
    printf("{%lu; %ld; %lu}\n", distinct, most, who);
}
