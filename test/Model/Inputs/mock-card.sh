#!/bin/sh
# Plays a card with a base rate of 40 Mpps, whose memory has the curve 200 / (5 + i).
case $1 in
*no-state) echo 40 ;;
*) awk -v i="$2" 'BEGIN { print 200 / (5 + i) }' ;;
esac
