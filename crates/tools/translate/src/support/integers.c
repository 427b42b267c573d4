/* While an element is computed ahead of need, a failure is kept and not raised. */
static int is_ahead;

static const char *kept_failure;

static int64_t fail(const char *why) {
    if (!is_ahead) {
        fprintf(stderr, "error: %s\n", why);
        exit(1);
    }
    if (!kept_failure) kept_failure = why;
    return 0;
}

static void begin_ahead(void) {
    is_ahead = 1;
    kept_failure = NULL;
}

static const char *end_ahead(void) {
    is_ahead = 0;
    return kept_failure;
}

static int64_t use(int64_t value, const char *failure) {
    return failure ? fail(failure) : value;
}

static int64_t fail_with(int64_t value) {
    fprintf(stderr, "error: the program failed: %" PRId64 "\n", value);
    exit(1);
}

static int64_t too_large(void) {
    return fail("a number outgrows 64 bits");
}

static int64_t add(int64_t a, int64_t b) {
    return (b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b) ? too_large() : a + b;
}

static int64_t subtract(int64_t a, int64_t b) {
    return (b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b) ? too_large() : a - b;
}

static int64_t monus(int64_t a, int64_t b) {
    return a > b ? subtract(a, b) : 0;
}

static int64_t multiply(int64_t a, int64_t b) {
    if (a >= INT32_MIN && a <= INT32_MAX && b >= INT32_MIN && b <= INT32_MAX) return a * b;
    if (a == 0 || b == 0) return 0;
    if (a > 0 ? (b > 0 ? a > INT64_MAX / b : b < INT64_MIN / a)
              : (b > 0 ? a < INT64_MIN / b : a < INT64_MAX / b)) return too_large();
    return a * b;
}

static int64_t divide(int64_t a, int64_t b) {
    return b == 0 ? fail("division by zero") : b == -1 ? subtract(0, a) : a / b;
}

static int64_t rem(int64_t a, int64_t b) {
    return b == 0 ? fail("division by zero") : b == -1 ? 0 : a % b;
}

static int64_t total_divide(int64_t a, int64_t b) {
    return b == 0 ? 0 : divide(a, b);
}

static int64_t total_rem(int64_t a, int64_t b) {
    return b == 0 ? a : rem(a, b);
}

/* These two evaluate both operands. */
static int64_t both(int64_t a, int64_t b) {
    return a && b;
}

static int64_t either(int64_t a, int64_t b) {
    return a || b;
}

/* Keeps compilers from warning of a comparison whose result they can see. */
static int64_t itself(int64_t a) {
    return a;
}

static int print_line(const char *text) {
    return puts(text) < 0 || fflush(stdout) ? (int)fail("cannot write the output") : 0;
}

static int print_number(int64_t value) {
    char digits[24];
    sprintf(digits, "%" PRId64, value);
    return print_line(digits);
}

static int64_t argument(const char *text) {
    char *end;
    intmax_t value;
    errno = 0;
    value = strtoimax(text, &end, 10);
    if (end == text || *end) {
        fprintf(stderr, "error: `%s` is not an integer\n", text);
        exit(2);
    }
    return errno || (int64_t)value != value ? too_large() : value;
}

struct reading { int64_t value; const char *failure; };

static int is_separator(int next) {
    return next == ',' || isspace(next);
}

/* Reads the next element. One that is wrong fails only if it is used. */
static struct reading scan_element(void) {
    struct reading found = {0, "an element of the input is not an integer"};
    int next = getchar(), sign = 1, is_number = 1, fits = 1;
    while (is_separator(next)) next = getchar();
    if (next == EOF) found.failure = "an element of the input is missing";
    if (next == '-' || next == '+') {
        sign = next == '-' ? -1 : 1;
        next = getchar();
    }
    if (next == EOF || is_separator(next)) return found;
    for (; next != EOF && !is_separator(next); next = getchar()) {
        int digit = next - '0';
        is_number = is_number && isdigit(next);
        fits = fits && is_number && (sign > 0 ? found.value <= (INT64_MAX - digit) / 10
                                              : found.value >= (INT64_MIN + digit) / 10);
        if (fits) found.value = found.value * 10 + sign * digit;
    }
    if (is_number) found.failure = fits ? NULL : "a number outgrows 64 bits";
    return found;
}

/* For each loop that reads, the first element that it may still need. */
static int64_t cursors[READERS];

/* The first PINNED elements are always kept, and the others until every cursor has passed them. */
static int64_t element(int64_t index) {
    static struct reading pinned[PINNED], *kept;
    static int64_t dropped, length, room;
    while (dropped + length <= index) {
        if (length == room) {
            int64_t passed = length;
            for (int reader = 0; reader < READERS; reader++)
                if (cursors[reader] - dropped < passed) passed = cursors[reader] - dropped;
            if (passed > 0) {
                memmove(kept, kept + passed, (size_t)(length - passed) * sizeof *kept);
                dropped += passed;
                length -= passed;
            }
            if (2 * length >= room) {
                room = 2 * room + 64;
                kept = realloc(kept, (size_t)room * sizeof *kept);
                if (!kept) is_ahead = 0, fail("out of memory");
            }
        }
        kept[length] = scan_element();
        if (dropped + length < PINNED) pinned[dropped + length] = kept[length];
        length++;
    }
    struct reading found = index < PINNED ? pinned[index] : kept[index - dropped];
    return use(found.value, found.failure);
}
