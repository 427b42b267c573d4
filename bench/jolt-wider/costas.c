// Finds by backtracking the Costas arrays of order n whose first dot is in the lowest `firsts` rows.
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

enum { MOST = 26 };
static int n, firsts, dot[MOST];
static char used[MOST], seen[MOST][2 * MOST];

static char *step(int column, int row, int back) { return &seen[back][MOST + row - dot[column - back]]; }

static void place(int column) {
    if (column == n) {
        for (int i = 0; i < n; i++) putchar('a' + dot[i]);
        putchar('\n');
        return;
    }
    for (int row = 0; row < (column == 0 ? firsts : n); row++) {
        if (used[row]) continue;
        int back = 1;
        while (back <= column && !*step(column, row, back)) back++;
        if (back <= column) continue;
        for (back = 1; back <= column; back++) *step(column, row, back) = 1;
        used[row] = 1;
        dot[column] = row;
        place(column + 1);
        used[row] = 0;
        for (back = 1; back <= column; back++) *step(column, row, back) = 0;
    }
}

int main(int argc, char **argv) {
    n = argument(argc, argv, "n");
    firsts = argument(argc, argv, "firsts");
    place(0);
    return 0;
}
