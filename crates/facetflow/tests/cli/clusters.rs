//! What one real Slurm cannot show: a second cluster, a user's submit limit, and a lost reply.
//! `tests/checks/slurm.sh` has the rest.

use crate::support::*;
use std::{fs, os::unix::fs::PermissionsExt, process::Command};

/// Stands in for all of Slurm's commands. Each cluster's queue is a file in squeue's format.
const SLURM: &str = r#"#!/bin/bash
echo "${0##*/} $*" >>calls
cluster=home last=0
for word; do case $word in
    --clusters=*) cluster=${word#*=} reply=";far" ;;
    --job-name=*) name=${word#*=} ;;
    --array=0-*) last=${word#*0-} ;;
    --partition=absent) echo "sbatch: error: invalid partition specified" >&2; exit 1 ;;
esac done
[[ $cluster == near,far ]] && cluster=far
touch $cluster
case ${0##*/} in
sbatch)
    if (($(wc -l <$cluster) + last + 1 > ${LIMIT:-1000})); then
        echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
        echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy" >&2
        exit 1
    fi
    id=$(wc -l <calls)
    for task in $(seq 0 $last); do echo "$id|$task|PENDING|$name"; done >>$cluster
    [[ $LOSE_REPLY ]] && echo "sbatch: error: Socket timed out on send/recv operation" >&2 && exit 1
    echo "$id$reply" ;;
squeue) [[ $reply ]] && echo "CLUSTER: $cluster"; cat $cluster ;;
scancel) : >$cluster ;;
esac
"#;

const STUDY: &str = r#"
[generate.start]
facets = 100
sweep.seed = { from = 1, to = 10 }
[analyze.tables]
input = "start"
"#;

fn cluster(more: &str) -> Desk {
    let desk = Desk::new();
    desk.write("pipeline.toml", format!("executor = 'slurm'\n{STUDY}{more}"));
    for program in ["sbatch", "squeue", "scancel", "scontrol"].map(|name| format!("bin/{name}")) {
        desk.write(&format!("{program}.text"), SLURM);
        // Copied by another process, so that no thread of ours has it open when it is run.
        exits(0, &mut desk.shell(&format!("cp {program}.text {program}")));
        fs::set_permissions(desk.path(&program), fs::Permissions::from_mode(0o755)).unwrap();
    }
    desk
}

fn facetflow(desk: &Desk, arguments: &str) -> Command {
    let mut command = desk.command(arguments);
    command
        .env("PATH", format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap()));
    command
}

fn text(desk: &Desk, file: &str) -> String {
    String::from_utf8(desk.read(file)).unwrap()
}

#[test]
fn jobs_on_a_second_cluster_are_seen_and_cancelled_there() {
    let options = "[slurm]\noptions = ['--clusters=near,far']";
    let desk = cluster(options);
    assert_says(&exits(0, &mut facetflow(&desk, "run")).0, &["11 queued"]);
    assert_says(&exits(0, &mut facetflow(&desk, "status")).0, &["11 queued"]);
    assert_says(&exits(2, &mut facetflow(&desk, "run")).1, &["scancel --clusters=far "]);
    assert_eq!(text(&desk, "far").lines().count(), 12);
    let calls = text(&desk, "calls");
    assert_eq!(calls.matches("near,far").count(), 1, "only the first job may choose: {calls}");
    let mut questions = calls.lines().filter(|call| call.starts_with("squeue"));
    assert!(questions.all(|call| call.contains("--user=") && call.contains("--name=")), "{calls}");

    let refused = cluster(&format!("slurm.partition = 'absent'\n{options}"));
    assert_says(&exits(2, &mut facetflow(&refused, "run")).1, &["were cancelled"]);
    assert!(text(&refused, "far").is_empty() && !refused.has("home"));

    let split = cluster(&format!("slurm.options = ['--clusters=near']\n{options}"));
    assert_says(&exits(2, &mut facetflow(&split, "run")).1, &["different clusters"]);
}

#[test]
fn at_a_submit_limit_what_was_taken_stays_and_the_rest_follows() {
    let desk = cluster("");
    let (out, err) = exits(1, facetflow(&desk, "run").env("LIMIT", "7"));
    assert_says(&out, &["4 to run, 7 queued"]);
    assert_says(&err, &["4 jobs are not submitted yet", "QOSMaxSubmitJobPerUserLimit"]);
    assert_says(&exits(0, &mut facetflow(&desk, "resubmit")).0, &["11 queued"]);
    assert_eq!(text(&desk, "home").lines().count(), 12);

    // The analysis waits for every array of surfaces, of either round.
    let (queue, calls) = (text(&desk, "home"), text(&desk, "calls"));
    let first_tasks = queue.lines().filter(|line| line.contains("|0|PENDING|start."));
    let arrays: Vec<_> = first_tasks.filter_map(|line| line.split('|').next()).collect();
    let analysis = calls.lines().rfind(|call| call.contains("--job-name=tables.")).unwrap();
    assert_says(analysis, &[&format!("afterany:{} ", arrays.join(":"))]);
}

#[test]
fn an_array_whose_reply_was_lost_is_not_submitted_twice() {
    let desk = cluster("");
    assert_says(&exits(1, facetflow(&desk, "run").env("LOSE_REPLY", "1")).1, &["timed out"]);
    assert_says(&exits(0, &mut facetflow(&desk, "resubmit")).0, &["11 queued"]);
    assert_eq!(text(&desk, "home").lines().count(), 12);
}
