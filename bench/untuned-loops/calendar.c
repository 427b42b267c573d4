// Walks through the Gregorian calendar a day at a time, from the year 1600. Counts the Fridays
// that fall on a 13th, the working days, and the Easters that fall in March.
#include <stdio.h>
#include <stdlib.h>

static long easter_month(long year) {
    long golden = year % 19, century = year / 100, rest = year % 100;
    long lunar = (century - (century + 8) / 25 + 1) / 3;
    long moon = (19 * golden + century + 15 - century / 4 - lunar) % 30;
    long sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - moon - rest % 4) % 7;
    long late = (golden + 11 * moon + 22 * sunday) / 451;
    return (moon + sunday + 114 - 7 * late) / 31;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long years = atol(argv[1]), fridays = 0, working = 0, early = 0;
    long weekday = 6;  // 1 January 1600 was a Saturday, and Sunday is 0.
    for (long year = 1600; year < 1600 + years; year++) {
        early += easter_month(year) == 3;
        int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        for (long month = 1; month <= 12; month++) {
            long days = 31;
            if (month == 2) days = 28 + leap;
            else if (month == 4 || month == 6 || month == 9 || month == 11) days = 30;
            for (long day = 1; day <= days; day++) {
                if (day == 13 && weekday == 5) fridays++;
                int holiday = (month == 1 && day == 1) || (month == 12 && (day == 25 || day == 26));
                if (!(weekday == 0 || weekday == 6 || holiday)) working++;
                weekday = (weekday + 1) % 7;
            }
        }
    }
    printf("(%ld %ld %ld)\n", fridays, working, early);
    return 0;
}
