# Sourced by dev/test: runs steps two at a time, since most keep only one core busy.
# Each line of STEPS is a step, then those that it waits for. The function step_NAME does the work.

STATE="$BUILD/steps"

step_names() { awk 'NF { print $1 }' <<<"$STEPS"; }

# Those that it waits for, and those that they wait for.
steps_before() {
  local before
  for before in $(awk -v name="$1" '$1 == name { $1 = ""; print }' <<<"$STEPS"); do
    echo "$before"
    steps_before "$before"
  done
}

check_step_names() {
  local name
  for name in "$@"; do
    step_names | grep -xF -- "$name" >/dev/null ||
      fail "There is no step $name. There are: $(step_names | xargs)"
  done
}

# A step is waiting, running, passed, FAILED or abandoned. One that was not chosen has no state.
state_of() { cat "$STATE/$1.state" 2>/dev/null || true; }

set_state() {
  echo "$2" >"$STATE/$1.next"
  mv "$STATE/$1.next" "$STATE/$1.state"
}

states_before() {
  local before
  for before in $(steps_before "$1"); do state_of "$before"; done
}

# Prints the first step that can start, or that never will, and claims it for the caller.
claim_step() {
  local name
  for name in $(step_names); do
    [ "$(state_of "$name")" = waiting ] || continue
    case $(states_before "$name") in *waiting* | *running*) continue ;; esac
    # Of two workers, only one can make the folder.
    if mkdir "$STATE/$name.claimed" 2>/dev/null; then
      echo "$name"
      return
    fi
  done
}

run_step() {
  local name=$1 log="$STATE/$1.log" TIMEFORMAT='%0R s, CPU %0U + %0S s' status
  case $(states_before "$name") in *FAILED* | *abandoned*)
    set_state "$name" abandoned
    return
    ;;
  esac
  set_state "$name" running
  # Within `if` or before `||`, the step would go on after a command that failed.
  set +e
  { time { (set -e; "step_$name") </dev/null >"$log" 2>&1; }; } 2>"$STATE/$name.time"
  status=$?
  set -e
  if [ $status = 0 ]; then set_state "$name" passed; else set_state "$name" FAILED; fi
  printf '\n== %s %s in %s (at %d s)\n%s\n' \
    "$name" "$(state_of "$name")" "$(cat "$STATE/$name.time")" "$SECONDS" "$(cat "$log")"
}

work() {
  local name
  while grep -qx waiting "$STATE"/*.state; do
    name=$(claim_step)
    if [ -n "$name" ]; then run_step "$name"; else sleep 1; fi
  done
}

# A failure stops only the steps that wait for it.
run_steps() {
  local name passed=0
  rm -rf "$STATE"
  mkdir -p "$STATE"
  for name in "$@"; do set_state "$name" waiting; done
  step "Running $*"
  # As a pipeline, so that Ctrl-C reaches both workers.
  { work >&3 | work; } 3>&1

  step "Summary"
  for name in "$@"; do
    printf '%-16s %-10s %s\n' "$name" "$(state_of "$name")" "$(cat "$STATE/$name.time" 2>/dev/null)"
    [ "$(state_of "$name")" != passed ] || passed=$((passed + 1))
  done
  [ $passed = $# ] || fail "Only $passed of $# steps passed."
  echo "All checks passed."
}
