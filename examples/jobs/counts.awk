BEGIN { FS = "," }
NR > 1 { n[$2]++ }
END { for (station in n) print station, n[station] }
