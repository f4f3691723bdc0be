vela_data(profiles agilio-cx.json bluefield3.json host.json)
