#!/bin/sh
# Plays "p4c-bm2-ss -o JSON PROGRAM" with the JSON that lies beside the program.
exec cp "${3%.p4}.json" "$2"
