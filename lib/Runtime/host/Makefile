# Builds a program that measures the handler on this machine; see replay.c.

CFLAGS ?= -O3

nf: replay.c nf.c $(wildcard *.h)
	$(CC) $(CFLAGS) -std=gnu11 -pthread replay.c nf.c -lpcap -o $@
