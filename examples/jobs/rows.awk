BEGIN { FS = OFS = "," }
NR == 1 || $3 > 30 && $4 < 40 { print $1, $2, $3 }
