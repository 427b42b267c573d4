// Decodes bytes from a serial line: 126, address, length, payload, checksum.
// Prints the address, the length and a verdict for each frame.
#include <stdio.h>

int main(void) {
    enum { IDLE, ADDRESS, SIZE, PAYLOAD, CHECK } state = IDLE;
    int byte, address = 0, size = 0, left = 0, sum = 0;
    while (scanf("%d", &byte) == 1) {
        int next_sum = state == IDLE ? 0 : (sum * 31 + byte) % 256;
        switch (state) {
        case IDLE:
            if (byte == 126) state = ADDRESS;
            break;
        case ADDRESS:
            address = byte;
            state = SIZE;
            break;
        case SIZE:
            size = left = byte;
            state = byte > 32 ? IDLE : byte == 0 ? CHECK : PAYLOAD;
            break;
        case PAYLOAD:
            if (--left == 0) state = CHECK;
            break;
        case CHECK:
            printf("[%d %d %s]\n", address, size, byte == sum ? "ok" : "corrupt");
            state = IDLE;
            break;
        }
        sum = next_sum;
    }
    return 0;
}
