/* Breadth-first search from the centres of pseudo-random n by n mazes; prints the sum of all distances. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    long n, rounds, seed = 1, total = 0;
    if (argc != 3 || sscanf(argv[1], "n=%ld", &n) != 1 || sscanf(argv[2], "rounds=%ld", &rounds) != 1) return 2;
    char *wall = malloc(n * n);
    int *distance = malloc(n * n * sizeof *distance), *queue = malloc(n * n * sizeof *queue);
    const long moves[] = {-1, 1, -n, n};
    while (rounds-- > 0) {
        for (long y = 0; y < n; y++)
            for (long x = 0; x < n; x++) {
                int edge = x == 0 || x == n - 1 || y == 0 || y == n - 1;
                wall[y * n + x] = edge || (seed = seed * 48271 % 2147483647) % 100 < 30;
                distance[y * n + x] = 0;
            }
        queue[0] = n / 2 * n + n / 2;
        distance[queue[0]] = 1;
        for (long head = 0, tail = 1; head < tail; head++) {
            long here = queue[head];
            total += distance[here] - 1;
            for (int k = 0; k < 4; k++) {
                long cell = here + moves[k];
                if (distance[cell] == 0 && !wall[cell]) {
                    distance[cell] = distance[here] + 1;
                    queue[tail++] = cell;
                }
            }
        }
    }
    printf("%ld\n", total);
}
