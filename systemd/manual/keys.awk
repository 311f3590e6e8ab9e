# Turns the settings of `octavo reference`, with backslashes and hyphens escaped, into roff.
function bold(text) {
    while (sub(/`/, "\\fB", text)) sub(/`/, "\\fR", text)
    return text
}

/^#/ { settings = /^### \[/ }
settings && /^#/ { print ".SS " $2 }
settings && /^\| `/ {
    gsub(/^\| | \|$/, "")
    split($0, cell, / \| /)
    print ".TP\n" bold(cell[1]) " = " bold(cell[2]) "\n\\&" bold(cell[5])
    if (cell[3] != "") print "The default is " bold(cell[3]) "."
}
