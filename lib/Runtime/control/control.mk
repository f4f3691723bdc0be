# The sources of nfctl that are the same for every card.
CONTROL = nfctl.c access.c commands.c handover.c messages.c server.c shards.c status.c
