# nf measures the handler on this machine; see replay.c. nfctl is the software
# NIC with its control plane; see nic.c.

include control.mk

CFLAGS ?= -O3

nf: replay.c nf.c $(wildcard *.h)
	$(CC) $(CFLAGS) -std=gnu11 -pthread replay.c nf.c -lpcap -o $@

nfctl: $(CONTROL) local_card.c nic.c nic_wire.c nf.c $(wildcard *.h)
	$(CC) $(CFLAGS) -std=gnu11 -pthread -DVELA_YIELDS $(filter %.c,$^) -lpcap -o $@
