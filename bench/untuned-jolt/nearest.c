// Puts n random shops in a k-d tree, and finds the nearest one for each of many customers.
// Prints the tree's height, the sum of the squared distances, and the sum of the shops' numbers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long argument(const char *text) {
    const char *equals = strchr(text, '=');
    return atol(equals ? equals + 1 : text);
}

typedef struct Node {
    long place[2], number;
    struct Node *left, *right;
} Node;

static long seed = 1;

static long draw(long limit) { return (seed = seed * 48271 % 2147483647) % limit; }

static long distance(const long *a, const long *b) {
    long dx = a[0] - b[0], dy = a[1] - b[1];
    return dx * dx + dy * dy;
}

static Node *insert(Node *node, const long *p, long id, int axis) {
    if (!node) {
        node = malloc(sizeof *node);
        *node = (Node){{p[0], p[1]}, id, NULL, NULL};
    } else if (p[axis] < node->place[axis]) {
        node->left = insert(node->left, p, id, 1 - axis);
    } else {
        node->right = insert(node->right, p, id, 1 - axis);
    }
    return node;
}

static Node *search(Node *node, const long *p, int axis, Node *best) {
    if (!node) return best;
    if (distance(node->place, p) < distance(best->place, p)) best = node;
    long gap = p[axis] - node->place[axis];
    best = search(gap < 0 ? node->left : node->right, p, 1 - axis, best);
    if (gap * gap < distance(best->place, p))
        return search(gap < 0 ? node->right : node->left, p, 1 - axis, best);
    return best;
}

static long height(const Node *node) {
    if (!node) return 0;
    long l = height(node->left), r = height(node->right);
    return 1 + (l > r ? l : r);
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long n = argument(argv[1]), customers = argument(argv[2]), total = 0, numbers = 0, p[2];
    Node *root = NULL;
    for (long i = 0; i < n; i++) {
        p[0] = draw(100000), p[1] = draw(100000);
        root = insert(root, p, i, 0);
    }
    for (long i = 0; i < customers; i++) {
        p[0] = draw(100000), p[1] = draw(100000);
        Node *shop = search(root, p, 0, root);
        total += distance(shop->place, p);
        numbers += shop->number;
    }
    printf("{%ld; %ld; %ld}\n", height(root), total, numbers);
    return 0;
}
