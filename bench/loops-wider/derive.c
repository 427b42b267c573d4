// Differentiates a formula in x several times over, and evaluates the result modulo a prime.
// Returns the sum of the values for x from 1 to `points`, deriving the formula afresh for each.
#include <stdio.h>
#include <stdlib.h>

typedef struct Formula {
    enum { NUMBER, X, SUM, PRODUCT } kind;
    long number;
    const struct Formula *left, *right;
} Formula;
typedef const Formula *F;

// Formulas share their parts, so they live in an arena that is emptied for each point.
enum { CAPACITY = 1 << 22 };
static Formula arena[CAPACITY];
static long used;
static const Formula zero = {NUMBER, 0, NULL, NULL}, one = {NUMBER, 1, NULL, NULL};
static const Formula variable = {X, 0, NULL, NULL};

static F make(Formula formula) {
    if (used == CAPACITY) exit(3);
    arena[used] = formula;
    return &arena[used++];
}

static F number(long n) { return make((Formula){NUMBER, n, NULL, NULL}); }
static F sum(F a, F b) { return make((Formula){SUM, 0, a, b}); }
static F product(F a, F b) { return make((Formula){PRODUCT, 0, a, b}); }
static int is(F e, long n) { return e->kind == NUMBER && e->number == n; }

static F derive(F e) {
    if (e->kind == NUMBER) return &zero;
    if (e->kind == X) return &one;
    F a = derive(e->left), b = derive(e->right);
    if (e->kind == PRODUCT) {
        if (!is(a, 0)) a = is(a, 1) ? e->right : product(a, e->right);
        if (!is(b, 0)) b = is(b, 1) ? e->left : product(e->left, b);
    }
    return is(a, 0) ? b : is(b, 0) ? a : sum(a, b);
}

static long evaluate(F e, long x) {
    if (e->kind == NUMBER) return e->number;
    if (e->kind == X) return x;
    long a = evaluate(e->left, x), b = evaluate(e->right, x);
    return (e->kind == SUM ? a + b : a * b) % 1000003;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long order = atol(argv[1]), points = atol(argv[2]), total = 0;
    F v = &variable;
    F original = product(product(sum(v, number(1)), sum(product(v, v), number(3))),
                         product(product(v, sum(v, number(5))),
                                 sum(product(number(2), product(v, v)), product(v, number(7)))));
    long kept = used;
    for (long x = 1; x <= points; x++) {
        F formula = original;
        used = kept;
        for (long times = 0; times < order; times++) formula = derive(formula);
        total += evaluate(formula, x);
    }
    printf("%ld\n", total);
    return 0;
}
