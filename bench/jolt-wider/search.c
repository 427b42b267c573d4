#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number given as name=123 on the command line. */
static int64_t argument(char **argv, const char *name) {
    size_t length = strlen(name);
    while (*++argv)
        if (strncmp(*argv, name, length) == 0 && (*argv)[length] == '=')
            return strtoll(*argv + length + 1, NULL, 10);
    fprintf(stderr, "missing %s=\n", name);
    exit(2);
}


struct node {
    int64_t key;
    struct node *left, *right;
};

static int64_t depths(const struct node *node, int64_t depth) {
    return node ? depth + depths(node->left, depth + 1) + depths(node->right, depth + 1) : 0;
}

int main(int argc, char **argv) {
    (void)argc;
    int64_t n = argument(argv, "n"), seed = 1;
    struct node *top = NULL;
    while (n-- > 0) {
        seed = seed * 48271 % 2147483647;
        struct node **link = &top;
        while (*link)
            link = seed < (*link)->key ? &(*link)->left : &(*link)->right;
        *link = calloc(1, sizeof **link);
        (*link)->key = seed;
    }
    printf("%" PRId64 "\n", depths(top, 1));
}
