add_subdirectory(P4)
add_subdirectory(Xdp)
