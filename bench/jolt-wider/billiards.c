// Moves n elastic discs about a box.
#include <math.h>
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

typedef struct { double x, y, vx, vy, r, m; } Disc;
static long seed = 1, bounces;
static double uniform(void) { return (seed = seed * 48271 % 2147483647) / 2147483647.0; }
static void wall(double p, double *v, double r) {
    if ((p < r && *v < 0) || (p > 100 - r && *v > 0)) *v = -*v, bounces++;
}
int main(int argc, char **argv) {
    long n = argument(argc, argv, "n"), steps = argument(argc, argv, "steps"), hits = 0;
    double dt = 0.02, sum = 0;
    Disc *discs = malloc(n * sizeof(Disc));
    for (Disc *a = discs; a < discs + n; a++) {
        a->x = 100 * uniform(), a->y = 100 * uniform();
        a->vx = 20 * uniform() - 10, a->vy = 20 * uniform() - 10;
        a->r = 0.5 + uniform(), a->m = a->r * a->r;
    }
    for (long step = 0; step < steps; step++)
        for (Disc *a = discs; a < discs + n; a++) {
            a->x += a->vx * dt, a->y += a->vy * dt;
            wall(a->x, &a->vx, a->r), wall(a->y, &a->vy, a->r);
            for (Disc *b = discs; b < a; b++) {
                double dx = b->x - a->x, dy = b->y - a->y, d2 = dx * dx + dy * dy, reach = a->r + b->r;
                if (d2 >= reach * reach) continue;
                double closing = (a->vx - b->vx) * dx + (a->vy - b->vy) * dy;
                if (closing <= 0) continue;
                double push = 2 * closing / (d2 * (a->m + b->m));
                a->vx -= push * b->m * dx, a->vy -= push * b->m * dy;
                b->vx += push * a->m * dx, b->vy += push * a->m * dy;
                hits++;
            }
        }
    for (long i = 0; i < n; i++) sum += discs[i].x + discs[i].y;
    printf("{%ld; %ld; %ld}\n", hits, bounces, (long)floor(sum * 1000));
}
