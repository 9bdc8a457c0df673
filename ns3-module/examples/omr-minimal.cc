// The least that it takes: a packet crosses a grid of sleeping nodes.

#include "ns3/core-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/omr-helper.h"

using namespace ns3;

int
main()
{
    NodeContainer nodes;
    nodes.Create(200);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "GridWidth",
                                  UintegerValue(20),
                                  "DeltaX",
                                  DoubleValue(25),
                                  "DeltaY",
                                  DoubleValue(25));
    mobility.Install(nodes);

    OmrHelper omr;
    omr.SetAttribute("TxPowerDbm", DoubleValue(27));
    NetDeviceContainer devices = omr.Install(nodes);

    bool arrived = false;
    Ptr<NetDevice> sink = devices.Get(199);
    sink->SetReceiveCallback(NetDevice::ReceiveCallback([&](auto...) { return arrived = true; }));
    devices.Get(0)->Send(Create<Packet>(100), sink->GetAddress(), 0);

    Simulator::Run();
    std::cout << omr.GetNetwork()->GetResultText();
    Simulator::Destroy();
    return arrived ? 0 : 1;
}
