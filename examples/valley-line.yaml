%YAML 1.2
---
# An invented branch line, as a railtoolkit running path.
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - name: the valley line
    id: valley
    points_of_interest:
      # [ position in m, name, the part of the train that is timed ]
      - [ 3200, Bridge, front ]
      - [ 7500, Summit, front ]
      - [ 10400, Tunnel, rear ]
    characteristic_sections:
      # [ position in m, limit in km/h, gradient in ‰ ]
      - [ 0, 40, 0 ]
      - [ 400, 100, 2 ]
      - [ 3200, 50, 0 ]
      - [ 3350, 100, 12 ]
      - [ 5000, 100, 22 ]
      - [ 7500, 100, -8 ]
      - [ 9800, 70, -15 ]
      - [ 10400, 100, -4 ]
      - [ 12000, 100, 0 ]
