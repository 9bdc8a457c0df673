// Every relay moves at up to 100 km/h. OMR keeps no routes, so packets still arrive.

#include "omr-example.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    const Rectangle area(-200, 800, -300, 300);
    MobilityHelper mobility;
    mobility.SetMobilityModel("ns3::RandomDirection2dMobilityModel",
                              "Bounds",
                              RectangleValue(area),
                              "Speed",
                              StringValue("ns3::UniformRandomVariable[Min=1|Max=27.78]"),
                              "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"));
    NodeContainer movers = PoissonField(area, mobility);

    OmrHelper omr;
    omr.SetAttribute("StripGrowthM", DoubleValue(0)); // so that the strip's edge is known
    NetDeviceContainer ends = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(600, 0)));
    omr.Install(movers);
    omr.AssignStreams(ends, 0);

    int fromOutside = 0;
    double furthestM = 0;
    for (uint32_t i = 0; i < movers.GetN(); ++i)
    {
        auto model = movers.Get(i)->GetObject<MobilityModel>();
        bool beganOutside = std::abs(model->GetPosition().y) > 100;
        movers.Get(i)->GetDevice(0)->TraceConnectWithoutContext(
            "Relay",
            Callback<void, Ptr<const Packet>>([&, model, beganOutside](Ptr<const Packet>) {
                fromOutside += beganOutside;
                furthestM = std::max(furthestM, std::abs(model->GetPosition().y));
            }));
    }

    for (int second = 0; second < 10; ++second)
    {
        SendAt(Seconds(second), ends.Get(0), ends.Get(1));
    }
    Simulator::Stop(Seconds(10));

    auto reports = RunAndReport("Relays at up to 100 km/h", omr);
    auto delivered =
        std::count_if(reports.begin(), reports.end(), [](auto r) { return r.hops > 0; });
    Expect(delivered == 10, "all ten packets arrive");
    Expect(fromOutside > 0, "nodes that began outside the strip relay once they are in it");
    Expect(furthestM < 100.02, "no node relays from outside the strip");
}
