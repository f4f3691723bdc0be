#!/usr/bin/env bash
# Fits the shipped profiles to the samples in profiles/sources, and writes them to
# FOLDER (profiles/ by default). BlueField-3 has no samples: its curves are derived
# from the figures in its profile whenever that is loaded.
#
# Usage: utils/regenerate-profiles.sh [FOLDER]
set -euo pipefail
root=$(dirname "$0")/..
sources=$root/profiles/sources
folder=${1:-$root/profiles}
PATH=$PATH:$root/build/bin

vela fit "$sources/agilio-cx.csv" --target "$sources/agilio-cx.json" -o "$folder/agilio-cx.json" \
  --source "Krude et al., 'Determination of Throughput Guarantees for Processor-based SmartNICs', CoNEXT 2021: 50 cores, XDP offload firmware, every packet touching the same addresses (their worst case)"
vela fit "$sources/host.csv" --target "$sources/host.json" -o "$folder/host.json" \
  --source "vela microbench on one core of a virtual AMD EPYC"
