// The paper's scenario: packets cross 2 km of a Poisson field whose nodes sleep 75 % of the time.

#include "omr-example.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    OmrHelper omr;
    NetDeviceContainer ends = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(2000, 0)));
    omr.Install(PoissonField({-400, 2400, -400, 400}));
    omr.AssignStreams(ends, 0);
    for (int second = 0; second < 3; ++second)
    {
        SendAt(Seconds(second), ends.Get(0), ends.Get(1));
    }

    auto reports = RunAndReport("The reference scenario", omr);
    Expect(reports.size() == 3, "all three packets end");
    for (const auto& report : reports)
    {
        // One link reaches 92.74 m, so a single relay a hop would need at least 22.
        Expect(report.hops > 0 && report.hops < 22,
               "a packet takes " + std::to_string(report.hops) +
                   " hops, fewer than lone relays could");
    }
}
