find_library(BPF_LIBRARY bpf REQUIRED)
vela_executable(kernel-run tools/kernel-run.cpp
  LINK VelaTrace ${BPF_LIBRARY} ${PCAP_LIBRARY})
