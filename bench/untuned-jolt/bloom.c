// Puts n keys in a Bloom filter of ten bits a key, and then asks it about others.
// Prints the bits that are set, the keys that are found again, and the false positives.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

static uint32_t *filter, bits;

// Scrambles a 32-bit number by shifts and multiplications.
static uint32_t mix(uint32_t h) {
    h = (h ^ h >> 16) * 0x85ebca6b;
    h = (h ^ h >> 13) * 0xc2b2ae35;
    return h ^ h >> 16;
}

static void add(uint32_t key) {
    uint32_t position = mix(key), step = mix(position ^ 0x9e3779b9) | 1;
    for (uint32_t k = 0; k < 7; k++) {
        uint32_t p = (position + k * step) % bits;
        filter[p >> 5] |= 1u << (p & 31);
    }
}

static int contains(uint32_t key) {
    uint32_t position = mix(key), step = mix(position ^ 0x9e3779b9) | 1;
    for (uint32_t k = 0; k < 7; k++) {
        uint32_t p = (position + k * step) % bits;
        if (!(filter[p >> 5] >> (p & 31) & 1)) return 0;
    }
    return 1;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long n = argument(argv[1]), queries = argument(argv[2]), set = 0, found = 0, mistaken = 0;
    bits = 10 * n;
    filter = calloc(bits / 32 + 1, sizeof *filter);
    for (long i = 0; i < n; i++) add(2 * i);
    for (long i = 0; i < n; i++) found += contains(2 * i);
    for (long i = 0; i < queries; i++) mistaken += contains(2 * i + 1);
    for (long i = 0; i <= bits / 32; i++)
        for (uint32_t word = filter[i]; word; word &= word - 1) set++;
    printf("{%ld; %ld; %ld}\n", set, found, mistaken);
    return 0;
}
