vela_data(profiles *.json)
