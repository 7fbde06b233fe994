#!/usr/bin/env bash
# Starts or stops a Slurm cluster of one node on 127.0.0.1, for tests. Run it as root.
#
#   scripts/slurm.sh start FOLDER; export SLURM_CONF=FOLDER/slurm.conf
#   scripts/slurm.sh stop FOLDER
set -euo pipefail
action=${1:?start or stop}
folder=$(realpath -m "${2:?a folder for its state}")
export SLURM_CONF=$folder/slurm.conf

start() {
    "$(dirname "$0")/packages.sh" slurmctld slurmd slurm-client munge
    mkdir -p "$folder"/{state,spool}
    head -c 1024 /dev/urandom >"$folder/munge.key"
    chmod 400 "$folder/munge.key"
    cat >"$SLURM_CONF" <<END
ClusterName=wellfield
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
NodeName=local NodeAddr=127.0.0.1 NodeHostname=localhost CPUs=2
PartitionName=main Nodes=local Default=YES State=UP
END
    munged --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" --pid-file "$folder/munged.pid" \
        --log-file "$folder/munged.log" --seed-file "$folder/munged.seed" 2>/dev/null
    slurmctld -c
    slurmd -N local
    for _ in {1..60}; do
        [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]] && return
        sleep 0.5
    done
    tail "$folder"/*.log >&2
    return 1
}

stop() {
    for daemon in slurmd slurmctld munged; do
        [[ ! -f $folder/$daemon.pid ]] || kill "$(<"$folder/$daemon.pid")" 2>/dev/null || true
    done
}

case $action in
start) start ;;
stop) stop ;;
*) echo "usage: $0 start|stop FOLDER" >&2 && exit 2 ;;
esac
