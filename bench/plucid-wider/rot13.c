#include <stdio.h>

int main(void) {
    for (int c; (c = getchar_unlocked()) != EOF;) {
        int a = c >= 'a' && c < 'a' + 26 ? 'a' : c >= 'A' && c < 'A' + 26 ? 'A' : 0;
        putchar_unlocked(a ? a + (c - a + 13) % 26 : c);
    }
    return 0;
}
