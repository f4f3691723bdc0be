# Builds the host's fallback, a DPDK application; see fallback.c.

CFLAGS ?= -O3
PKG_CONFIG ?= pkg-config

SOURCES = fallback.c lcores.c orders.c access.c local_card.c messages.c shards.c nf.c

fallback: $(SOURCES) $(wildcard *.h)
	$(CC) $(CFLAGS) -std=gnu11 -pthread -D_GNU_SOURCE= -DVELA_YIELDS $(shell $(PKG_CONFIG) --cflags libdpdk) \
		$(SOURCES) $(shell $(PKG_CONFIG) --libs libdpdk) -o $@
