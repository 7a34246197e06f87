graph [
  node [ id 0 label "Oslo" Longitude 10.7 Latitude 59.9 ]
  node [ id 1 label "Bergen" Longitude 5.3 Latitude 60.4 ]
  node [ id 2 label "Bergen" Longitude 6.0 Latitude 61.0 ]
  edge [ source 0 target 1 weight 3 ]
  edge [ source 1 target 2 weight 2 ]
]
