// Plays games of the card game War from random deals. Each hand is a ring buffer.
#include <stdio.h>
#include <stdlib.h>

typedef struct { int cards[64]; unsigned front, back; } Hand;
static void add(Hand *h, int card) { h->cards[h->back++ % 64] = card; }
static int take(Hand *h) { return h->cards[h->front++ % 64]; }

int main(int argc, char **argv) {
    long seed = 1, winsA = 0, winsB = 0, draws = 0, total = 0;
    for (long games = atol(argv[1]); games > 0; games--) {
        Hand a = {.back = 26}, b = {.back = 26};
        for (int i = 25; i >= 0; i--) {
            seed = seed * 48271 % 2147483647;
            a.cards[i] = seed % 13, b.cards[i] = seed / 13 % 13;
        }
        long tricks = 0;
        for (;;) {
            if (tricks >= 2000) { draws++; break; }
            if (a.front == a.back) { winsB++; break; }
            if (b.front == b.back) { winsA++; break; }
            int x = take(&a), y = take(&b);
            tricks++;
            if (x > y || (x == y && tricks % 2 == 0)) add(&a, x), add(&a, y);
            else add(&b, y), add(&b, x);
        }
        total += tricks;
    }
    printf("(%ld %ld %ld %ld)\n", winsA, winsB, draws, total);
}
