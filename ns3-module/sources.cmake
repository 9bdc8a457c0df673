# The module's files, for both ways of building it. Paths start from this folder.

set(omr_headers
    helper/omr-helper.h
    model/omr-library.h
    model/omr-net-device.h
    model/omr-network.h
    model/omr-settings.h
    model/omr-spectrum-phy.h)

set(omr_sources
    helper/omr-helper.cc
    model/omr-driver.cc
    model/omr-library.cc
    model/omr-net-device.cc
    model/omr-network.cc
    model/omr-settings.cc
    model/omr-spectrum-phy.cc)

set(omr_test_sources
    test/omr-channel-test.cc
    test/omr-device-test.cc
    test/omr-test-scene.cc)
