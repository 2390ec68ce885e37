#!/usr/bin/env bash
# Holds concvm's verdicts to Spin's on twin models: as they are, and with the same slip made in both.
# usage: spin.sh CONCVM
set -euo pipefail
concvm=${1:?usage: spin.sh CONCVM}
models=$(cd "$(dirname "$0")/../../benches/models" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# usage: agree VERDICT MODEL PROPERTIES PAN_FLAGS EDIT_OF_CONC EDIT_OF_PML
agree() {
    sed "$5" "$models/$2.conc" > twin.conc
    sed "$6" "$models/$2.pml" > twin.pml
    spin -a twin.pml > /dev/null
    gcc -O0 -w -DNOREDUCE -DNFAIR=3 -o pan pan.c
    local theirs=violated ours=holds status=0
    # shellcheck disable=SC2086 # several flags
    ./pan -m1000000 $4 > pan.txt || true
    grep -q 'errors: [01]$' pan.txt
    grep -q 'errors: 0' pan.txt && theirs=holds
    "$concvm" run --explore --check "$3" twin.conc > /dev/null 2>&1 || status=$?
    case $status in 0) ;; 1) ours=violated ;; *) ours="exit $status" ;; esac
    echo "$2 [$5] $3: Spin $theirs, concvm $ours"
    [ "$theirs" = "$1" ] && [ "$ours" = "$1" ]
}

three='s/N = 5/N = 3/'
agree holds filter mutual-exclusion "" "$three" 's/N 5/N 3/'
agree violated filter mutual-exclusion "" "$three; s/level\[k\] < j/level[k] <= j/" 's/N 5/N 3/; s/level\[k\] < j/level[k] <= j/'
agree holds filter-liveness starvation-freedom "-a -f" 's/N = 4/N = 3/' 's/N 4/N 3/'
agree violated filter-liveness starvation-freedom "-a" 's/const int N = 4/option fairness none\nconst int N = 3/' 's/N 4/N 3/'
agree holds turnstile assertions "" 's/K = 38/K = 5/' 's/K 38/K 5/'
agree violated turnstile assertions "" 's/K = 38/K = 5/; s/>= 2/>= 3/' 's/K 38/K 5/; s/>= 2/>= 3/'
agree holds philosophers deadlock-freedom "" 's/N = 13/N = 5/' 's/N 13/N 5/'
agree violated philosophers deadlock-freedom "" 's/N = 13/N = 5/; s/int first.*/int first = i, second = (i + 1) % N;/' \
    's/N 13/N 5/; s/define FIRST.*/define FIRST _pid/; s/define SECOND.*/define SECOND ((_pid + 1) % N)/'
agree holds bakery mutual-exclusion "" 's/ROUNDS = 4/ROUNDS = 1/' 's/ROUNDS 4/ROUNDS 1/'
agree violated bakery mutual-exclusion "" 's/ROUNDS = 4/ROUNDS = 1/; s/await !choosing\[k\]/skip/' \
    's/ROUNDS 4/ROUNDS 1/; s/!choosing\[k\]/skip/'
