vela_library(VelaTrace ByteStream.cpp Capture.cpp Entries.cpp
  Generator.cpp GeneratorOptions.cpp HexDump.cpp MapDump.cpp Packet.cpp PacketTest.cpp Pcap.cpp Pcapng.cpp
  RuntimeJson.cpp SwitchCli.cpp SwitchSettings.cpp Workload.cpp WorkloadJson.cpp
  LINK VelaSupport ZLIB::ZLIB)
