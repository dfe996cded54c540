%YAML 1.2
---
# An invented railcar with a trailer, as railtoolkit rolling stock.
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - name: Railcar and trailer
    id: branch
    formation: [railcar, trailer]
vehicles:
  - name: Railcar
    id: railcar
    vehicle_type: multiple unit
    length: 26
    mass: 48
    load_limit: 8
    mass_traction: 24
    speed_limit: 100
    a_braking: -0.6
    rotation_mass: 1.08
    base_resistance: 2.8
    rolling_resistance: 1.5
    air_resistance: 5
    tractive_effort: [[0, 60000], [20, 58000], [30, 44000], [45, 31000], [60, 24000], [80, 18000], [100, 14500]]
  - name: Trailer
    id: trailer
    vehicle_type: passenger
    length: 24
    mass: 26
    load_limit: 7
    rotation_mass: 1.05
    base_resistance: 1.8
    rolling_resistance: 0.7
    air_resistance: 3
