{ for (i = 1; i <= NF; i++) n[tolower($i)]++ }
END { for (w in n) print w, n[w] }
