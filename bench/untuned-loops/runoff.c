// Holds instant-runoff elections among 12 candidates, on random ballots that rank up to 6 of them.
#include <stdio.h>
#include <stdlib.h>

enum { CANDIDATES = 12, MARKS = 6 };
typedef struct { int size, names[MARKS]; } Ballot;
// Counts by candidate, and the order in which the candidates first appeared.
typedef struct { int size, order[CANDIDATES]; long count[CANDIDATES]; } Table;

static void credit(Table *table, int name) {
    if (table->count[name]++ == 0) table->order[table->size++] = name;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long elections = atol(argv[1]), voters = atol(argv[2]), seed = 1;
    Ballot *ballots = malloc(voters * sizeof(Ballot));
    Table wins = {0};
    for (; elections > 0; elections--) {
        for (long v = 0; v < voters; v++) {
            Ballot *ballot = &ballots[v];
            ballot->size = 0;
            for (int marks = 0; marks < MARKS; marks++) {
                seed = seed * 48271 % 2147483647;
                int name = seed % CANDIDATES, i = 0;
                while (i < ballot->size && ballot->names[i] != name) i++;
                if (i == ballot->size) ballot->names[ballot->size++] = name;
            }
        }
        char out[CANDIDATES] = {0};
        for (;;) {
            Table votes = {0};
            for (long v = voters - 1; v >= 0; v--)
                for (int i = ballots[v].size - 1; i >= 0; i--)
                    if (!out[ballots[v].names[i]]) {
                        credit(&votes, ballots[v].names[i]);
                        break;
                    }
            int last = votes.order[0];
            if (votes.size == 1) {
                credit(&wins, last);
                break;
            }
            for (int i = 1; i < votes.size; i++)
                if (votes.count[votes.order[i]] < votes.count[last]) last = votes.order[i];
            out[last] = 1;
        }
    }
    putchar('(');
    for (int i = 0; i < wins.size; i++)
        printf("%s(%d . %ld)", i ? " " : "", wins.order[i], wins.count[wins.order[i]]);
    puts(")");
    return 0;
}
