// Writes random formulas over 4 by 4 matrices, then parses and evaluates each, modulo 10007.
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

typedef struct { long e[4][4]; } Matrix;
static Matrix named[3];
static char text[4096], *p;
static int size;
static void compose(int depth) {
    if (depth == 0 || draw(5) == 0) { text[size++] = 'A' + draw(3); return; }
    text[size++] = '(';
    compose(depth - 1), text[size++] = draw(2) ? '+' : '*';
    compose(depth - 1), text[size++] = draw(2) ? '+' : '*';
    compose(depth - 1), text[size++] = ')';
}
static Matrix sum(void);
static Matrix factor(void) {
    if (*p != '(') return named[*p++ - 'A'];
    p++;
    Matrix m = sum();
    p++;
    return m;
}
static Matrix product(void) {
    Matrix a = factor();
    while (*p == '*') {
        p++;
        Matrix b = factor(), m;
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++) {
                long s = 0;
                for (int k = 0; k < 4; k++) s += a.e[i][k] * b.e[k][j];
                m.e[i][j] = s % 10007;
            }
        a = m;
    }
    return a;
}
static Matrix sum(void) {
    Matrix a = product();
    while (*p == '+') {
        p++;
        Matrix b = product();
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++) a.e[i][j] = (a.e[i][j] + b.e[i][j]) % 10007;
    }
    return a;
}
int main(int argc, char **argv) {
    long n = argument(argc, argv, "n"), check = 0;
    for (int v = 0; v < 3; v++)
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++) named[v].e[i][j] = draw(100);
    for (long f = 0; f < n; f++) {
        size = 0, compose(5), text[size] = 0, p = text;
        Matrix answer = sum();
        for (int i = 0; i < 4; i++) check = (check * 31 + answer.e[i][i]) % 1000000007;
    }
    printf("%ld\n", check);
}
