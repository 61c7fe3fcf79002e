#!/bin/sh
# Logs which design it was given under which id. Its extra output differs between any two runs, so
# a result that was lost and computed again cannot pass for the first.
read -r design || exit 1 # its worker has been killed
echo "$PARETO_SESSION $PARETO_CANDIDATE $design" >>"$1"
IFS='{}":, abc'
numbers=
for word in $design; do numbers="$numbers $word"; done
IFS=' '
read -r a b c <<END
$numbers
END
sleep "$2"
echo "{\"f\": $((a + c)), \"g\": $(((11 - a) * (11 - a) + b)), \"load\": $((3 - b - c)), \"run\": $$}"
