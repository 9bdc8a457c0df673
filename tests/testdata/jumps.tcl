# Positions set at a time, also in mid-leg.
$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(1) set X_ 80
$node_(1) set Y_ 0
$node_(1) set Z_ 3
$node_(2) set X_ 160
$node_(2) set Y_ 0
$ns_ at 1.0 "$node_(1) setdest 80 100 10"
$ns_ at 3.0 "$node_(1) set Y_ 900"
$ns_ at 5.0 "$node_(1) set X_ 75"
$ns_ at 5.0 "$node_(1) set Y_ -5"
$ns_ at 7.0 "$node_(1) setdest 90 10 5"
