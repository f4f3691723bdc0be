vela_library(VelaTrace ByteStream.cpp Capture.cpp Generator.cpp Packet.cpp Pcap.cpp
  Pcapng.cpp Workload.cpp WorkloadJson.cpp
  LINK VelaSupport ZLIB::ZLIB)
