// An audio compressor: removes the offset, follows the level, and turns down
// what is above -20 dB by 4 to 1, three samples ahead of the signal.
#include <math.h>
#include <stdio.h>

static void print_real(double v) {
    if (v < 0) putchar('~');
    printf(v == floor(v) ? "%.0f\n" : "%.6f\n", fabs(v));
}

int main(void) {
    const double threshold = -20, ratio = 4, attack = 0.2, release = 0.002;
    double last = 0, clean1 = 0, clean2 = 0, clean3 = 0;
    double envelope = 0, cut1 = 0, cut2 = 0;
    int sample;
    while (scanf("%d", &sample) == 1) {
        double s = sample / 32768.0;
        double clean = s - last + 0.995 * clean1;
        double size = fabs(clean);
        envelope += (size - envelope) * (size > envelope ? attack : release);
        double level = 20 * log10(envelope + 0.000001);
        double cut = level > threshold ? (threshold - level) * (1 - 1 / ratio) : 0;
        double gain = pow(10, (cut + 2 * cut1 + cut2) / 4 / 20);
        print_real(clean3 * gain);
        last = s;
        clean3 = clean2;
        clean2 = clean1;
        clean1 = clean;
        cut2 = cut1;
        cut1 = cut;
    }
    return 0;
}
