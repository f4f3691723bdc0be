vela_executable(libpcap-read libpcap-read.cpp LINK ${PCAP_LIBRARY})
