// Nodes follow an ns-2 movement trace. Two that are out of each other's range exchange packets
// while a vehicle passes between them.

#include "omr-example.h"

#include <filesystem>

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    NodeContainer nodes(4);
    Ns2MobilityHelper(std::filesystem::path(__FILE__).replace_extension(".ns_movements")).Install();

    OmrHelper omr;
    omr.SetAttribute("DutyCycle", DoubleValue(1));
    NetDeviceContainer devices = omr.Install(nodes);
    for (int second = 0; second < 40; ++second)
    {
        SendAt(Seconds(second), devices.Get(0), devices.Get(1));
    }

    std::string arrivals;
    for (const auto& report : RunAndReport("Two vehicles from a movement trace", omr))
    {
        arrivals += report.hops > 0 ? '#' : '.';
    }
    // With a range of 92.74 m, a vehicle reaches both within 46.9 m of their line: from 5.3 s to
    // 14.7 s after it sets out.
    Expect(arrivals == "......#########...........#########.....",
           "packets arrive while a vehicle is in range of both: " + arrivals);
}
