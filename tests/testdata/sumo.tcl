# In the manner of SUMO's traceExporter: a shared start, late nodes, rounded speeds and stops.
$node_(0) set X_ -1.6
$node_(0) set Y_ 60.0
$node_(0) set Z_ 0
$ns_ at 0.0 "$node_(0) setdest -1.6 60.0 0.00"
$ns_ at 1.0 "$node_(0) setdest -1.6 57.5 2.49"
$node_(1) set X_ -1.6
$node_(1) set Y_ 60.0
$node_(1) set Z_ 0
$ns_ at 2.0 "$node_(0) setdest -1.6 51.0 6.52"
$ns_ at 2.0 "$node_(1) setdest -1.6 60.0 0.00"
$ns_ at 3.0 "$node_(0) setdest -9.3 42.2 9.80"
$ns_ at 3.0 "$node_(1) setdest -1.6 58.0 2.00"
$ns_ at 4.0 "$node_(0) setdest -22.0 42.2 0.00"
$ns_ at 4.0 "$node_(1) setdest -1.6 58.0 1.10"
$ns_ at 5.0 "$node_(0) setdest -30.0 42.2 8.00"
# Sent to just where it is passing, a node keeps its speed until the next line.
$node_(2) set X_ 0
$node_(2) set Y_ 0
$ns_ at 6.0 "$node_(2) setdest 8 0 2"
$ns_ at 7.0 "$node_(2) setdest 2 0 2"
$ns_ at 8.0 "$node_(2) setdest 2 0 0"
