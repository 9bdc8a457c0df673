// What the README's ns-3 example needs around it.

#include "ns3/core-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/omr-module.h"

using namespace ns3;

int
main()
{
    NodeContainer nodes(200);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "GridWidth",
                                  UintegerValue(20),
                                  "DeltaX",
                                  DoubleValue(25),
                                  "DeltaY",
                                  DoubleValue(25));
    mobility.Install(nodes);
#include "readme-example.inc"
    Simulator::Destroy();
}
