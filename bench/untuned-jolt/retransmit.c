// Sends n frames over a noisy line by go-back-N. The sender, the line and the receiver take
// turns and talk through queues; a frame is its number, eight words and a Fletcher checksum.
#include <stdio.h>
#include <stdlib.h>

typedef struct { long *items; size_t mask, head, tail; } Queue;

static Queue out, in, ack;
static long n, window, seed = 1, sent, flips, expected, digest;

static Queue queue(size_t capacity) {
    size_t size = 1;
    while (size < capacity) size *= 2;
    return (Queue){malloc(size * sizeof(long)), size - 1, 0, 0};
}
static void put(Queue *q, long v) { q->items[q->tail++ & q->mask] = v; }
static long get(Queue *q) { return q->items[q->head++ & q->mask]; }

static long random_below(long m) { return (seed = seed * 48271 % 2147483647) % m; }
static long payload(long frame, long k) { return (frame * 7919 + k * 104729) % 65521; }
static void fletcher(long *low, long *high, long v) {
    *low = (*low + v) % 65535;
    *high = (*high + *low) % 65535;
}

// Each burst starts with its number of frames.
static void sender(long base) {
    long burst = n - base < window ? n - base : window;
    put(&out, burst);
    for (long frame = base; frame < base + burst; frame++) {
        long low = 0, high = 0;
        put(&out, frame);
        for (int k = 0; k < 8; k++) {
            long word = payload(frame, k);
            fletcher(&low, &high, word);
            put(&out, word);
        }
        put(&out, high << 16 | low);
    }
    sent += burst;
}

// Flips a bit in about one word in 200, but never in a frame's number.
static void line(void) {
    long burst = get(&out);
    put(&in, burst);
    while (burst--) {
        put(&in, get(&out));
        for (int k = 0; k < 9; k++) {
            long word = get(&out);
            if (random_below(200) == 0) word ^= 1L << random_below(16), flips++;
            put(&in, word);
        }
    }
}

static void receiver(void) {
    for (long burst = get(&in); burst--;) {
        long frame = get(&in), low = 0, high = 0, buffer[8];
        for (int k = 0; k < 8; k++) {
            buffer[k] = get(&in);
            fletcher(&low, &high, buffer[k]);
        }
        if (get(&in) == (high << 16 | low) && frame == expected) {
            for (int k = 0; k < 8; k++) digest = (digest * 31 + buffer[k]) % 1000000007;
            expected++;
        }
    }
    put(&ack, expected);
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        sscanf(argv[i], "n=%ld", &n);
        sscanf(argv[i], "window=%ld", &window);
    }
    out = queue(10 * window + 1), in = queue(10 * window + 1), ack = queue(1);
    for (long base = 0; base < n; base = get(&ack)) {
        sender(base);
        line();
        receiver();
    }
    printf("{%ld; %ld; %ld}\n", sent, flips, digest);
    return 0;
}
