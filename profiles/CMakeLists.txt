vela_data(profiles agilio-cx.json agilio-cx-xdp.json bluefield3.json host.json)
