#!/usr/bin/env bash
# Runs an ensemble through a real one-node Slurm, and compares it with the local executor's.
# Then meets the cluster's limits, and a controller that stops answering.
# The daemons listen on the loopback of a private network namespace, which takes root to make.
set -euo pipefail
if [[ ${1-} != inside ]]; then
    root=()
    ((EUID == 0)) || root=(sudo --preserve-env=FACETFLOW)
    exec "${root[@]}" unshare -n "$0" inside
fi
export PATH=$PATH:/usr/sbin:/sbin
sources=$(cd "$(dirname "$0")/../../crates" && pwd)
cluster=$(mktemp -d)
daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$cluster"/*.log "$cluster"/*/*/slurm.logs/* || true
    if ((${#daemons[@]})); then
        kill -CONT "${daemons[@]}" || true
        timeout 10 scancel --partition=p || true
        kill "${daemons[@]}" || true
    fi
    wait
    rm -rf "$cluster"
}
trap finish EXIT

# Tries a command once a second, for two minutes at most.
eventually() {
    for _ in {1..120}; do "$@" && return; sleep 1; done
    echo "never true: $*" >&2
    return 1
}

start_slurm() {
    local host
    host=$(hostname -s)
    ip link set lo up
    ip addr add 127.0.0.2/8 dev lo
    chmod 755 "$cluster"
    mkdir "$cluster/state" "$cluster/spool"
    export SLURM_CONF=$cluster/slurm.conf
    cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$cluster/munge.sock
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=101
MessageTimeout=5
MinJobAge=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000
PartitionName=p Nodes=$host Default=YES
CONF
    mungekey -c -k "$cluster/munge.key"
    munged -F --socket="$cluster/munge.sock" --key-file="$cluster/munge.key" \
        --pid-file="$cluster/munge.pid" --seed-file="$cluster/munge.seed" &>"$cluster/munged.log" &
    daemons+=($!)
    eventually test -S "$cluster/munge.sock"
    slurmctld -D &>"$cluster/slurmctld.log" &
    controller=$!
    daemons+=($!)
    slurmd -D &>"$cluster/slurmd.log" &
    daemons+=($!)
    eventually sh -c 'sinfo -h -o %T 2>/dev/null | grep -qx idle'
}

# says CODE TEXT ARGUMENTS...: facetflow exits with CODE and prints TEXT.
says() {
    local code=0 printed
    printed=$(timeout 300 "$FACETFLOW" "${@:3}" 2>&1) || code=$?
    [[ $code == "$1" && $printed == *"$2"* ]] && return
    printf 'facetflow %s: wanted exit %s and "%s", got exit %s and\n%s\n' "${*:3}" "$1" "$2" "$code" "$printed" >&2
    return 1
}

is_idle() { [[ -z $(squeue -h) ]]; }

start_slurm
study="$cluster/Ada's \"100%a\" \$(study)"
mkdir "$study"
cd "$study"
cat >pipeline.toml <<'TOML'
[slurm]
partition = "p"
time = "10"
memory = "300M"

[generate.start]
facets = 1500
sweep.seed = { from = 1, to = 3 }

[simulate.coarsen]
input = "start"
policy = "random"
until-fraction = 0.1
frames = 5
event-log = true
slurm.time = "0:20:00"

[analyze.statistics]
input = "coarsen"

[render.area]
input = "statistics"
TOML
says 0 "8 ran" run pipeline.toml --out local

# While the partition is down the jobs stay queued, with the resources asked for.
scontrol update PartitionName=p State=DOWN
says 0 "8 queued" run pipeline.toml --out "on slurm" --executor slurm
squeue -h -r -o '%j %P %l %m' | grep -c '^coarsen\..* p 20:00 300M$' | grep -qx 3
SQUEUE_PARTITION=other SQUEUE_STATES=R says 2 "still holds jobs" run pipeline.toml --out "on slurm"

# One lost run leaves the others made, and nothing averaged without it.
scancel "$(squeue -h -r -o '%j %i' | awk '/^coarsen/ && /_1$/ { print $2 }')"
scontrol update PartitionName=p State=UP
eventually is_idle
says 0 "5 up to date, 3 to run" status pipeline.toml --out "on slurm"
test ! -e "on slurm/statistics"

says 0 "coarsen as Slurm array" resubmit pipeline.toml --out "on slurm" --wait
says 0 "8 up to date" status pipeline.toml --out "on slurm"
test "$(grep -l 'job coarsen/' "on slurm"/slurm.logs/* | wc -l)" = 3
test -s "on slurm/statistics/facets.parquet"
diff -r --exclude=slurm.logs --exclude=.facetflow local "on slurm"

# A refusal halfway through submitting leaves nothing in the queue.
echo 'slurm.partition = "absent"' >>pipeline.toml
says 2 "partition" run pipeline.toml --out refused --executor slurm
eventually is_idle
echo "Slurm and the local executor wrote the same bytes"

# seeds COUNT [KEYS]: a pipeline of that many small surfaces.
seeds() { printf '[generate.start]\nfacets = 50\nsweep.seed = { from = 1, to = %d }\n%s\n' "$1" "${2-}" >seeds.toml; }
queued() { squeue -h -r | wc -l; }
empty_queue() {
    scancel --partition=p
    eventually is_idle
}

# More seeds than an array may hold. The throttle reaches each array, and they take turns.
scontrol update PartitionName=p State=DOWN
seeds 150 'slurm.throttle = 2'
says 0 "150 queued" run seeds.toml --out throttled --executor slurm
squeue -h -o '%K %E' | grep -x '0-100%2 (null)'
squeue -h -o '%K %E' | grep '^0-48%2 afterany:'

# While the controller is silent, status reads the folder, and nothing is submitted twice.
kill -STOP "$controller"
says 0 "from the output folder alone" status seeds.toml --out throttled &
reader=$!
says 1 "squeue failed" run seeds.toml --out throttled --executor slurm
wait "$reader"
kill -CONT "$controller"
test "$(queued)" = 151
empty_queue

# More jobs than the queue may hold: half of it is taken, and stays.
seeds 10200
says 1 "5200 jobs are not submitted yet" run seeds.toml --out large --executor slurm
test "$(queued)" = 5000
empty_queue

# Others' jobs leave no room at all. --wait goes on when they have gone, and outlasts a silence.
while timeout 1 sbatch --quiet --job-name=other --array=0-100 --wrap=true 2>/dev/null; do :; done
while timeout 1 sbatch --quiet --job-name=other --wrap=true 2>/dev/null; do :; done
seeds 150 'slurm.pack = 50'
timeout 300 "$FACETFLOW" run seeds.toml --out packed --executor slurm --wait &>"$cluster/waiting.log" &
waiter=$!
eventually grep -q "not submitted yet" "$cluster/waiting.log"
scancel --name=other
eventually grep -q "submitted start" "$cluster/waiting.log"
kill -STOP "$controller"
eventually grep -q "asking again" "$cluster/waiting.log"
kill -CONT "$controller"
scontrol update PartitionName=p State=UP
wait "$waiter"
grep -q "150 up to date" "$cluster/waiting.log"
test "$(grep -l 'job start/' packed/slurm.logs/* | wc -l)" = 3

# A task needs neither the whole plan nor the environment that names its plugin's folder.
mkdir plugins
cc -shared -fPIC -DRATE=1 -I "$sources/plugin/include" -o plugins/librestless.so "$sources/facetflow/tests/cli/restless.c"
seeds 1 'slurm.options = ["--export=NONE"]'
cat >>seeds.toml <<'TOML'
[simulate.run]
input = "start"
law = "lib:restless"
until-time = 0.01
slurm.options = ["--export=NONE"]
TOML
scontrol update PartitionName=p State=DOWN
FACETFLOW_PLUGIN_PATH=plugins says 0 "2 queued" run seeds.toml --out bare --executor slurm
rm bare/.facetflow/slurm-plan.json
scontrol update PartitionName=p State=UP
eventually is_idle
FACETFLOW_PLUGIN_PATH=plugins says 0 "2 up to date" status seeds.toml --out bare
echo "the site's limits and a silent controller lost no job"
