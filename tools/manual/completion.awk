# Fills in the table of completion.sh, the second file, from what entries.awk prints.
BEGIN { FS = "\t" }
FILENAME == ARGV[1] {
  if ($1 == "command") order[++count] = command = $2
  if ($1 == "heading") heading = $2
  if ($1 != "entry") next
  if (heading == "Commands") commands[command] = commands[command] " " $2
  if ($2 !~ /^-/) next
  split($3, value, " ")
  for (i = split($2, names, ","); i > 0; i--) options[command] = options[command] " " names[i] "=" value[1]
  next
}
/@TABLE@/ {
  for (i = 1; i <= count; i++) {
    command = order[i]
    printf "    '%s') commands='%s' options='%s ' ;;\n", command, commands[command], options[command]
  }
  next
}
{ print }
