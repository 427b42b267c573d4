// Site percolation on an n by n grid, by union-find.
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

static int *parent, *size;
static int find(int r) {
    while (parent[r] != r) r = parent[r] = parent[parent[r]];
    return r;
}
static void join(int p, int q) {
    int a = find(p), b = find(q);
    if (a == b) return;
    if (size[a] < size[b]) parent[a] = b, size[b] += size[a];
    else parent[b] = a, size[a] += size[b];
}
int main(int argc, char **argv) {
    int n = argument(argc, argv, "n"), trials = argument(argc, argv, "trials");
    int cells = n * n, top = cells, bottom = cells + 1, fewest = cells;
    long total = 0;
    parent = malloc((cells + 2) * sizeof(int)), size = malloc((cells + 2) * sizeof(int));
    int *order = malloc((cells + 2) * sizeof(int));
    char *open = malloc(cells + 2);
    for (int trial = 0; trial < trials; trial++) {
        for (int i = 0; i < cells + 2; i++) parent[i] = order[i] = i, size[i] = 1, open[i] = 0;
        int opened = 0;
        while (find(top) != find(bottom)) {
            int j = opened + draw(cells - opened), s = order[j];
            order[j] = order[opened++];
            open[s] = 1;
            int row = s / n, col = s % n;
            if (row == 0) join(s, top); else if (open[s - n]) join(s, s - n);
            if (row == n - 1) join(s, bottom); else if (open[s + n]) join(s, s + n);
            if (col > 0 && open[s - 1]) join(s, s - 1);
            if (col < n - 1 && open[s + 1]) join(s, s + 1);
        }
        total += opened;
        if (opened < fewest) fewest = opened;
    }
    printf("{%ld; %d}\n", total, fewest);
}
