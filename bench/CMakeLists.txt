vela_executable(libpcap-read libpcap-read.cpp LINK ${PCAP_LIBRARY})
foreach(name placement-quality placement-speed)
  vela_executable(${name} ${name}.cpp LINK VelaRandomProblems)
endforeach()
