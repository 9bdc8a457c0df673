// The paper's last experiment: two packets meet on their way to one sink. They interfere,
// and one waits in retransmissions while the other goes ahead.

#include "omr-example.h"

using namespace ns3;

namespace
{

constexpr uint32_t PAIRS = 5; // a single pair may slip past each other by luck

struct Totals
{
    uint32_t delivered{0};
    uint32_t rounds{0};
    uint32_t retransmissions{0};
};

Totals
Simulate(const std::string& title, Time gap)
{
    // The sources are too far apart to sense each other.
    OmrHelper omr;
    NetDeviceContainer ends =
        omr.Install(NodeContainer(NodeAt(0, 300), NodeAt(0, -300), NodeAt(800, 0)));
    omr.Install(PoissonField({-200, 1000, -500, 500}));
    omr.AssignStreams(ends, 0);
    for (uint32_t pair = 0; pair < PAIRS; ++pair)
    {
        SendAt(Seconds(2 * pair), ends.Get(0), ends.Get(2));
        SendAt(Seconds(2 * pair) + gap, ends.Get(1), ends.Get(2));
    }

    Totals totals;
    for (const auto& report : RunAndReport(title, omr))
    {
        totals.delivered += report.hops > 0;
        totals.rounds += report.rounds;
        totals.retransmissions += report.retransmissions;
    }
    return totals;
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    Totals apart = Simulate("One after the other", Seconds(1));
    Totals together = Simulate("Both at once", Seconds(0));
    Expect(apart.delivered == 2 * PAIRS, "apart, all packets arrive");
    Expect(together.delivered > PAIRS, "together, most do");
    Expect(together.retransmissions > apart.retransmissions, "meeting forces retransmissions");
    Expect(together.rounds > apart.rounds, "meeting costs rounds");
}
