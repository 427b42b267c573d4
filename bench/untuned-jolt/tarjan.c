// Finds the strongly connected components of random directed graphs, by Tarjan's algorithm.
// Prints how many there are in all, the size of the largest, and a checksum of the membership.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

static long seed = 1, edges, ticks, height, depth, components, largest, check;
static long *first, *target, *sibling, *order, *low, *cursor, *stack, *path;
static char *on_stack;

static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

static void link_nodes(long from, long to) {
    edges++;
    target[edges] = to;
    sibling[edges] = first[from];
    first[from] = edges;
}

static void enter(long node) {
    order[node] = low[node] = ++ticks;
    cursor[node] = first[node];
    stack[height++] = node;
    on_stack[node] = 1;
    path[depth++] = node;
}

static void lower(long node, long value) {
    if (value < low[node]) low[node] = value;
}

static void close_component(long node) {
    long size = 0, member;
    components++;
    do {
        member = stack[--height];
        on_stack[member] = 0;
        size++;
        check = (check + member * components) % 1000000007;
    } while (member != node);
    if (size > largest) largest = size;
}

static void explore(long start) {
    enter(start);
    while (depth > 0) {
        long v = path[depth - 1], e = cursor[v];
        if (e) {
            long w = target[e];
            cursor[v] = sibling[e];
            if (!order[w]) enter(w);
            else if (on_stack[w]) lower(v, order[w]);
        } else {
            depth--;
            if (depth > 0) lower(path[depth - 1], low[v]);
            if (low[v] == order[v]) close_component(v);
        }
    }
}

static long *words(long count) { return calloc(count, sizeof(long)); }

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long n = argument(argv[1]), rounds = argument(argv[2]);
    target = words(2 * n + 1), sibling = words(2 * n + 1);
    low = words(n), cursor = words(n), stack = words(n), path = words(n);
    on_stack = calloc(n, 1);
    for (long round = 0; round < rounds; round++) {
        first = words(n), order = words(n);
        edges = ticks = 0;
        for (long i = 0; i < 2 * n; i++) {
            long a = draw(n), b = draw(n);
            link_nodes(a, b);
        }
        for (long i = 0; i < n; i++)
            if (!order[i]) explore(i);
        free(first), free(order);
    }
    printf("{%ld; %ld; %ld}\n", components, largest, check);
    return 0;
}
