# Turns CLI11's help into lines of tab-separated fields:
#   command NAME DESCRIPTION USAGE
#   heading TEXT
#   entry   NAMES VALUE DESCRIPTION
function flush() {
  if (names != "") print "entry", names, value, text
  names = ""
}

BEGIN { OFS = "\t" }
/^@ / {
  flush()
  command = substr($0, 3)
  getline about
  getline usage
  sub(/^Usage: /, "", usage)
  print "command", command, about, usage
  next
}
/^[^ ].*:$/ { flush(); print "heading", substr($0, 1, length($0) - 1); next }
# A description has a line of its own when the names are too long to share one.
/^   / { sub(/^ +/, ""); text = text (text == "" ? "" : " ") $0; next }
/^  / {
  flush()
  value = substr($0, 3)
  text = ""
  # The description starts in a fixed column, and the names may reach to within one space of it.
  if (match($0, /[^ ]  +/) > 0) {
    value = substr($0, 3, RSTART - 2)
    text = substr($0, RSTART + RLENGTH)
  } else if (substr($0, 34, 1) == " " && substr($0, 35) ~ /[a-z].* /) {
    value = substr($0, 3, 31)
    text = substr($0, 35)
  }
  names = $1
  value = substr(value, length(names) + 2)
}
END { flush() }
