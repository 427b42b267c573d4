// Merge-sorts staff records in three orders, each given by a comparison function.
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

typedef struct { long id, team, age, pay; } Person;
typedef int (*Order)(const Person *, const Person *);
static Person **list, **spare;
static long n;
static long min(long a, long b) { return a < b ? a : b; }
static void sort(Order before) {
    for (long run = 1; run < n; run *= 2) {
        for (long low = 0; low < n; low += 2 * run) {
            long mid = min(low + run, n), high = min(low + 2 * run, n), l = low, r = mid;
            for (long k = low; k < high; k++)
                spare[k] = r < high && (l == mid || before(list[r], list[l])) ? list[r++] : list[l++];
        }
        Person **t = list;
        list = spare, spare = t;
    }
}
static int by_pay(const Person *p, const Person *q) { return p->pay > q->pay; }
static int by_team(const Person *p, const Person *q) { return p->team != q->team ? p->team < q->team : p->age < q->age; }
static int by_ratio(const Person *p, const Person *q) { return p->pay * q->age < q->pay * p->age; }
int main(int argc, char **argv) {
    n = argument(argc, argv, "n");
    long years = argument(argc, argv, "years"), sum = 0;
    Order orders[] = {by_pay, by_team, by_ratio};
    list = malloc(n * sizeof *list), spare = malloc(n * sizeof *spare);
    for (long i = 0; i < n; i++) {
        Person *e = list[i] = malloc(sizeof(Person));
        e->id = i, e->team = draw(200), e->age = 18 + draw(50), e->pay = 20000 + draw(80000);
    }
    for (long year = 0; year < years; year++) {
        for (int o = 0; o < 3; o++) {
            sort(orders[o]);
            for (long i = 0; i < n; i++) sum = (sum * 31 + list[i]->id) % 1000000007;
        }
        for (long i = 0; i < n; i++) list[i]->age++, list[i]->pay += draw(3000);
    }
    printf("%ld\n", sum);
}
