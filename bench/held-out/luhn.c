/* How many account numbers in a range have a right Luhn check digit. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long checksum(long number) {
    long sum = 0;
    for (bool doubled = false; number != 0; number /= 10, doubled = !doubled) {
        long digit = number % 10;
        sum += !doubled ? digit : digit > 4 ? 2 * digit - 9 : 2 * digit;
    }
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long low = atol(argv[1]), high = atol(argv[2]), count = 0;
    for (long number = low; number <= high; number++) count += checksum(number) % 10 == 0;
    printf("%ld\n", count);
}
