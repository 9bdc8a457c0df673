#
# In the manner of ns-2's setdest: hop counts for the god object between the moves.
#
set god_ [God instance]
$node_(0) set X_ 10.500000000000
$node_(0) set Y_ 20.250000000000
$node_(0) set Z_ 0.000000000000
$node_(1) set X_ 90.000000000000
$node_(1) set Y_ 15.000000000000
$node_(1) set Z_ 0.000000000000
$node_(2) set X_ 170.000000000000
$node_(2) set Y_ 30.000000000000
$node_(2) set Z_ 0.000000000000
$god_ set-dist 0 1 1
$god_ set-dist 0 2 2
$ns_ at 2.000000000000 "$node_(0) setdest 40.500000000000 60.250000000000 12.500000000000"
$ns_ at 2.000000000000 "$node_(1) setdest 100.000000000000 300.000000000000 19.000000000000"
$ns_ at 5.125000000000 "$god_ set-dist 0 2 16777215"
$ns_ at 6.000000000000 "$node_(0) setdest 40.500000000000 60.250000000000 0.000000000000"
$ns_ at 8.000000000000 "$node_(0) setdest 5.000000000000 5.000000000000 3.300000000000"
#
# Node | Route Changes | Link Changes
#    0 |             1 |            0
