// Rayleigh fading from ns-3's Nakagami model, on a link as long as the paper's range. OMR's
// threshold has a margin for such fading built in; with both, the fading counts twice.

#include "omr-example.h"

#include "ns3/propagation-loss-model.h"

using namespace ns3;

namespace
{

constexpr int PACKETS = 2000;

/// Checks the share of frames that get through against what Rayleigh's distribution gives.
void
Simulate(const std::string& title, double outage, double expectedShare)
{
    OmrHelper omr;
    omr.SetAttribute("Outage", DoubleValue(outage));
    omr.SetAttribute("MaxRetransmissions", UintegerValue(0));

    auto fading = CreateObject<NakagamiPropagationLossModel>();
    for (const char* shape : {"m0", "m1", "m2"})
    {
        fading->SetAttribute(shape, DoubleValue(1));
    }
    fading->AssignStreams(1);
    omr.GetChannel()->AddPropagationLossModel(fading);

    NetDeviceContainer link = omr.Install(NodeContainer(NodeAt(0, 0), NodeAt(92.74, 0)));
    for (int second = 0; second < PACKETS; ++second)
    {
        SendAt(Seconds(second), link.Get(0), link.Get(1));
    }
    double share = 0;
    for (const auto& report : RunAndReport(title, omr))
    {
        share += (report.hops > 0) / double{PACKETS};
    }
    const double standardError = std::sqrt(expectedShare * (1 - expectedShare) / PACKETS);
    Expect(std::abs(share - expectedShare) < 3 * standardError,
           std::to_string(share) + " arrive, where theory says " + std::to_string(expectedShare));
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine().Parse(argc, argv);

    // The margin is 1 / ln(1 / (1 - Outage)), which is 1 at this value. The range is where the
    // faded power is below the bare threshold a fifth of the time.
    Simulate("Fading counted once", 1 - std::exp(-1), 0.8);
    // With the default margin, a frame needs the mean power or more.
    Simulate("Fading counted twice", 0.2, std::exp(-1));
}
