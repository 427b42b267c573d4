// Simulates a warehouse under random demand for some days, once for each reorder level up to a
// limit. Prints the lowest cost of holding stock, ordering it and losing sales.
#include <stdio.h>
#include <stdlib.h>

static long cost(long level, long days) {
    // `wait` counts the days to a delivery, and is 0 if nothing is on order.
    long seed = 2024, stock = 100, wait = 0, spent = 0;
    for (long day = 0; day < days; day++) {
        long dice = seed / 65536;
        long demand = day % 7 >= 5 ? dice % 25 : dice % 10;
        if (wait == 1) stock += 120;
        long sold = demand < stock ? demand : stock;
        stock -= sold;
        if (wait == 0 && stock <= level) {
            wait = 2 + dice / 32 % 6;
            spent += 500;
        } else if (wait > 0) {
            wait--;
        }
        spent += stock + 60 * (demand - sold);
        seed = (seed * 1103515245 + 12345) % 2147483648;
    }
    return spent;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long days = atol(argv[1]), limit = atol(argv[2]), lowest = cost(0, days);
    for (long level = 1; level <= limit; level++) {
        long spent = cost(level, days);
        if (spent < lowest) lowest = spent;
    }
    printf("%ld\n", lowest);
    return 0;
}
