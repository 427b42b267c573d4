BEGIN { FS = "," }
NR > 1 {
  sum = sum + $3 - old[NR % 10]
  old[NR % 10] = $3
  printf "%.4f\n", sum / (NR > 10 ? 10 : NR - 1)
}
