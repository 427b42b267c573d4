#include <math.h>
#include <stdio.h>

int main(void) {
    double sum = 0;
    for (long v = 1; v <= 5000000; v++) {
        double r = 1;
        while (fabs(r * r - v) >= 0.0001) r = (r + v / r) / 2;
        sum += r;
    }
    printf("%.6f\n", sum);
    return 0;
}
