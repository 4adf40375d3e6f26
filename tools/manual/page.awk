# The manual page's body, from what entries.awk prints.
function roff(text) {
  gsub(/\\/, "\\e", text)
  gsub(/-/, "\\-", text)
  return "\\&" text
}

BEGIN { FS = "\t" }
$1 == "command" && $2 == "" {
  print ".SH NAME\nbackporch \\- " tolower(substr($3, 4, length($3) - 4))
  print ".SH SYNOPSIS\n.B backporch\n.IR COMMAND \" [\" OPTION \"]... [\" OPERAND ]..."
  print ".SH DESCRIPTION\n" roff($3)
  print "Nothing radiates unless a radio and a frequency are named."
  print "Every command takes \\fB\\-h\\fR for help, \\fB\\-v\\fR to say more and \\fB\\-q\\fR to say less."
}
$1 == "command" && $2 != "" {
  if (!commands++) print ".SH COMMAND REFERENCE"
  print ".SS " roff($4) "\n" roff($3) "."
}
$1 == "heading" { heading = $2 ~ /^(Options|Positionals)$/ ? "" : $2 }
$1 == "entry" && $2 !~ /--(help|verbose|quiet)$/ {
  if (heading != "") print ".PP\n" roff(heading) ":"
  heading = ""
  gsub(/,/, ", ", $2)
  if (sub(/ ?REQUIRED/, "", $3)) $4 = $4 " (required)"
  print ".TP\n\\fB" roff($2) "\\fR" ($3 == "" ? "" : " \\fI" roff($3) "\\fR") "\n" roff($4)
}
