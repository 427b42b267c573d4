// Refills text into lines of at most 60 columns, with one space between words.
// The text must end with white space, and a word has at most 4095 bytes.
#include <stdio.h>

enum { WIDTH = 60 };

int main(void) {
    char word[4096];
    int c, length = 0, column = 0;
    while ((c = getchar()) != EOF) {
        if (c != ' ' && c != '\n' && c != '\t') {
            if (length == sizeof word - 1) return 1;
            word[length++] = c;
        } else if (length > 0) {
            if (column == 0) {
                column = length;
            } else if (column + 1 + length <= WIDTH) {
                putchar(' ');
                column += 1 + length;
            } else {
                putchar('\n');
                column = length;
            }
            word[length] = '\0';
            fputs(word, stdout);
            length = 0;
        }
    }
    return 0;
}
