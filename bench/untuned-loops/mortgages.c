// For each of n random loans, finds by bisection the least monthly payment that clears it in time.
// Prints the sum of the payments, in cents.
#include <stdio.h>
#include <stdlib.h>

// The rate is in hundredths of a per cent, a year.
static int enough(long principal, long rate, long months, long offer) {
    long balance = principal;
    for (long month = 0; balance > 0 && month < months; month++)
        balance += (balance * rate + 60000) / 120000 - offer;
    return balance <= 0;
}

static long payment(long principal, long rate, long months) {
    long low = 0, high = principal;
    while (high - low > 1) {
        long offer = (low + high) / 2;
        if (enough(principal, rate, months, offer)) high = offer;
        else low = offer;
    }
    return high;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long loans = atol(argv[1]), seed = 12345, total = 0;
    for (long done = 0; done < loans; done++) {
        long principal = 5000000 + seed % 45000000;
        total += payment(principal, 100 + seed / 1000 % 800, 120 + 60 * (seed / 7 % 5));
        seed = seed * 48271 % 2147483647;
    }
    printf("%ld\n", total);
    return 0;
}
