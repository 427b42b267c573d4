function at(i) { return substr($4, i, 2) }
{
  t = ((at(2) * 24 + at(14)) * 60 + at(17)) * 60 + at(20)
  if (t - seen[$1] > 1800) print $1, $4
  seen[$1] = t
}
