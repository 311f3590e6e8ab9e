# Turns the output of `octavo COMMAND --help`, with backslashes and hyphens escaped, into roff.
function leave_examples() {
    if (examples) print ".fi\n.RE"
    examples = 0
}

NR == 1 { summary = $0; next }
/^Usage: / { print ".SS " substr($0, 8) "\n" summary "."; next }
/^(Options|Positionals):$/ { table = 1; next }
/^$/ { leave_examples(); table = 0; paragraph = 1; next }
table && /^   / { sub(/^ +/, ""); print "\\&" $0; next }
table {
    sub(/^ +/, "")
    if ($1 ~ /help$/) next
    gap = index($0 "  ", "  ")
    term = substr($0, 1, gap - 1)
    meaning = substr($0, gap)
    sub(/ REQUIRED$/, "", term)
    sub(/,/, ", ", term)
    sub(/^ +/, "", meaning)
    print ".TP\n\\fB" term "\\fR"
    if (meaning != "") print "\\&" meaning
    next
}
paragraph { print ".PP"; paragraph = 0 }
/^  / && !examples { print ".RS\n.nf"; examples = 1 }
{ sub(/^ +/, ""); print "\\&" $0 }
END { leave_examples() }
