# Two cables between the first two sites, a repeated label, and no place for one.
graph [
  node [ id 0 label "K&#246;ln" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "Hub" Longitude 8.68 Latitude 50.11 ]
  node [ id 2 label "Hub" ]
  edge [ source 0 target 1 length_km 190 ]
  edge [ source 0 target 1 length_km 215 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
]
